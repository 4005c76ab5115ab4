{-# LANGUAGE FlexibleContexts #-}
-- Dictionaries reach local functions, recursive groups and annotations by several routes.
module Dictionaries where

-- `inner` is used at one type by a function that is used at two.
relayed :: (String, String)
relayed = (outer True, outer 'c')
  where outer x = inner x ++ inner x
        inner y = show [y]

-- `scale` always gets the enclosing function's dictionary, and needs its superclass.
halved :: Integral a => [a] -> [a]
halved = map scale
  where scale n = (n + 1) `div` 2

-- Only the first call is at Bool.
deeper :: Int -> String
deeper n = go n True
  where go :: Show a => Int -> a -> String
        go k x = if k == 0 then show x else go (k - 1) [x]

unused :: Int
unused = kept 1
  where kept n = n + 1
        dropped x = kept x * x

-- The type of `ping` does not mention the second argument of `pong`, which is defaulted there.
ping n = if n == 0 then "" else pong (n - 1) 7
pong n m = show m ++ ping n

annotated :: (Int, Float)
annotated = (1 + 2 :: Num a => a, 1 + 2 :: Num a => a)

-- The constraint is on the outer function's variable alone.
passedOn x = helper ()
  where helper _ = show (x, x)

-- A variable and a function that need each other.
knot :: (String, [Int])
knot = (label 'k', take 3 items)
  where items = length (label True) : map (+ 1) items
        label x = if null items then "" else show x

-- As-patterns inside a functional pattern name a part of the argument.
lastJust :: [Maybe Int] -> (Maybe Int, Int)
lastJust (_ ++ [whole@(Just n)]) = (whole, n)
