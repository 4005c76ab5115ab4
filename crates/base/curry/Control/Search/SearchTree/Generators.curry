--- Search trees of all values of a type, and the means to build one's own.
---
--- `tadka test` draws the inputs of a type `T` from an operation `genT` that returns such a tree, if there is one.
module Control.Search.SearchTree.Generators
  ( (|||), genCons0, genCons1, genCons2, genCons3, genCons4, genCons5
  , genUnit, genBool, genOrdering, genNat, genInt, genFloat, genChar
  , genMaybe, genEither, genList, genPair, genTriple, genTuple4, genTuple5
  ) where

import Control.Search.SearchTree (SearchTree (..))

infixr 1 |||

--- The values of both trees.
(|||) :: SearchTree a -> SearchTree a -> SearchTree a
left ||| right = Or left right

--- Just one value.
genCons0 :: a -> SearchTree a
genCons0 x = Value x

--- A constructor applied to every value of a tree.
genCons1 :: (a -> b) -> SearchTree a -> SearchTree b
genCons1 f as = Value f `across` as

--- A constructor applied to every combination of values from two trees.
genCons2 :: (a -> b -> c) -> SearchTree a -> SearchTree b -> SearchTree c
genCons2 f as bs = genCons1 f as `across` bs

--- A constructor applied to every combination of values from three trees.
genCons3 :: (a -> b -> c -> d) -> SearchTree a -> SearchTree b -> SearchTree c -> SearchTree d
genCons3 f as bs cs = genCons2 f as bs `across` cs

--- A constructor applied to every combination of values from four trees.
genCons4 :: (a -> b -> c -> d -> e) -> SearchTree a -> SearchTree b -> SearchTree c -> SearchTree d -> SearchTree e
genCons4 f as bs cs ds = genCons3 f as bs cs `across` ds

--- A constructor applied to every combination of values from five trees.
genCons5 :: (a -> b -> c -> d -> e -> f)
         -> SearchTree a -> SearchTree b -> SearchTree c -> SearchTree d -> SearchTree e -> SearchTree f
genCons5 f as bs cs ds es = genCons4 f as bs cs ds `across` es

across :: SearchTree (a -> b) -> SearchTree a -> SearchTree b
across functions arguments = graft functions (\f -> graft arguments (Value . f))

graft :: SearchTree a -> (a -> SearchTree b) -> SearchTree b
graft (Value x)       grow = grow x
graft (Fail n)        _    = Fail n
graft (Or left right) grow = Or (graft left grow) (graft right grow)

balanced :: [a] -> SearchTree a
balanced xs = case splitAt (length xs `div` 2) xs of
  ([], [x])     -> Value x
  (front, back) -> balanced front ||| balanced back

--- The one value of the unit type.
genUnit :: SearchTree ()
genUnit = Value ()

--- Both Booleans.
genBool :: SearchTree Bool
genBool = balanced [False, True]

--- All three orderings.
genOrdering :: SearchTree Ordering
genOrdering = balanced [LT, EQ, GT]

--- The positive numbers.
genNat :: SearchTree Int
genNat = from 1
 where from n = Value n ||| from (2 * n) ||| from (2 * n + 1)

--- All whole numbers.
genInt :: SearchTree Int
genInt = Value 0 ||| genNat ||| genCons1 negate genNat

--- The multiples of a half.
genFloat :: SearchTree Float
genFloat = genCons1 (\n -> fromInt n / 2) genInt

--- The ASCII letters and digits.
genChar :: SearchTree Char
genChar = balanced (['a' .. 'z'] ++ ['A' .. 'Z'] ++ ['0' .. '9'])

--- `Nothing`, and `Just` of every value.
genMaybe :: SearchTree a -> SearchTree (Maybe a)
genMaybe as = Value Nothing ||| genCons1 Just as

--- Every value of either tree.
genEither :: SearchTree a -> SearchTree b -> SearchTree (Either a b)
genEither as bs = genCons1 Left as ||| genCons1 Right bs

--- All finite lists.
genList :: SearchTree a -> SearchTree [a]
genList as = Value [] ||| genCons2 (:) as (genList as)

--- All pairs.
genPair :: SearchTree a -> SearchTree b -> SearchTree (a, b)
genPair = genCons2 (,)

--- All triples.
genTriple :: SearchTree a -> SearchTree b -> SearchTree c -> SearchTree (a, b, c)
genTriple = genCons3 (,,)

--- All tuples of four.
genTuple4 :: SearchTree a -> SearchTree b -> SearchTree c -> SearchTree d -> SearchTree (a, b, c, d)
genTuple4 = genCons4 (,,,)

--- All tuples of five.
genTuple5 :: SearchTree a -> SearchTree b -> SearchTree c -> SearchTree d -> SearchTree e -> SearchTree (a, b, c, d, e)
genTuple5 = genCons5 (,,,,)
