{-# OPTIONS_FRONTEND -F --pgmF=currypp --optF=defaultrules #-}
-- A default rule applies exactly when no other rule does, and DET keeps one value for each choice of arguments.
module DefaultRules where

valueAt :: (Data k, Data v) => k -> [(k, v)] -> Maybe v
valueAt k (_ ++ [(k, v)] ++ _) = Just v
valueAt'default _ _            = Nothing

pairs :: [a] -> [b] -> [(a, b)]
pairs (x : xs) (y : ys) = (x, y) : pairs xs ys
pairs'default _ _       = []

-- Guards decide whether a rule applies. Right-hand sides do not.
sign :: Int -> String
sign n | n > limit = "positive"
  where limit = 0
sign n | n < 0 = failed
sign'default _ = "zero"

both :: Bool -> Bool -> Bool
both True True   = True
both'default _ _ = False

never :: Int
never | False = 1
never'default = 2

sorted :: [Int] -> DET [Int]
sorted (xs ++ [x, y] ++ ys) | x > y = sorted (xs ++ [y, x] ++ ys)
sorted'default xs                   = xs

sameAgain :: Int -> DET Int
sameAgain = id ? id
