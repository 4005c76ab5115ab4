--- Set functions: `setN f x1 ... xN` is the multiset of the values of `f x1 ... xN`.
---
--- Only the choices and failures of `f` are collected. Those of the arguments stay outside, so each value of an
--- argument has a set of its own. Arguments and elements are evaluated on demand, and the search is fair.
module Control.Search.SetFunctions
  ( Values, set0, set1, set2, set3, set4, set5, set6, set7
  , isEmpty, notEmpty, valueOf, choose, chooseValue, select, selectValue, getSome, getSomeValue
  , mapValues, filterValues, foldValues, minValue, minValueBy, maxValue, maxValueBy
  , values2list, printValues, sortValues, sortValuesBy
  ) where

import Data.List (delete, maximum, maximumBy, minimum, minimumBy, sort, sortBy)
import Data.Maybe (listToMaybe)
import Prelude.Internal (primSetValues)

--- A multiset of values, in no stated order.
data Values a = Values [a]

--- The values of an operation without arguments.
set0 :: a -> Values a
set0 f = Values (primSetValues (\_ -> f) ())

--- The values of an operation for one argument.
set1 :: (a -> b) -> a -> Values b
set1 f a = Values (primSetValues f a)

--- The values of an operation for two arguments.
set2 :: (a -> b -> c) -> a -> b -> Values c
set2 f a b = set1 (\(p, q) -> f p q) (a, b)

--- The values of an operation for three arguments.
set3 :: (a -> b -> c -> d) -> a -> b -> c -> Values d
set3 f a b c = set1 (\(p, q, r) -> f p q r) (a, b, c)

--- The values of an operation for four arguments.
set4 :: (a -> b -> c -> d -> e) -> a -> b -> c -> d -> Values e
set4 f a b c d = set1 (\(p, q, r, s) -> f p q r s) (a, b, c, d)

--- The values of an operation for five arguments.
set5 :: (a -> b -> c -> d -> e -> f) -> a -> b -> c -> d -> e -> Values f
set5 f a b c d e = set1 (\(p, q, r, s, t) -> f p q r s t) (a, b, c, d, e)

--- The values of an operation for six arguments.
set6 :: (a -> b -> c -> d -> e -> f -> g) -> a -> b -> c -> d -> e -> f -> Values g
set6 f a b c d e g = set1 (\(p, q, r, s, t, u) -> f p q r s t u) (a, b, c, d, e, g)

--- The values of an operation for seven arguments.
set7 :: (a -> b -> c -> d -> e -> f -> g -> h) -> a -> b -> c -> d -> e -> f -> g -> Values h
set7 f a b c d e g h = set1 (\(p, q, r, s, t, u, v) -> f p q r s t u v) (a, b, c, d, e, g, h)

--- Whether the set has no element.
isEmpty :: Values a -> Bool
isEmpty (Values xs) = null xs

--- Whether the set has an element.
notEmpty :: Values a -> Bool
notEmpty values = not (isEmpty values)

--- Whether a value is in the set.
valueOf :: Eq a => a -> Values a -> Bool
valueOf x (Values xs) = x `elem` xs

--- A choice among the elements, each with the set of the others.
choose :: Eq a => Values a -> (a, Values a)
choose (Values xs) = (x, Values (delete x xs))
 where x = anyOf xs

--- A choice among the elements.
chooseValue :: Eq a => Values a -> a
chooseValue (Values xs) = anyOf xs

--- Just one element, with the set of the others. It fails on an empty set.
select :: Values a -> (a, Values a)
select (Values (x : xs)) = (x, Values xs)

--- Just one element. It fails on an empty set.
selectValue :: Values a -> a
selectValue (Values xs) = head xs

--- `select` as an action, with `Nothing` for an empty set.
getSome :: Values a -> IO (Maybe (a, Values a))
getSome values = return (if isEmpty values then Nothing else Just (select values))

--- `selectValue` as an action, with `Nothing` for an empty set.
getSomeValue :: Values a -> IO (Maybe a)
getSomeValue (Values xs) = return (listToMaybe xs)

--- Applies a function to every element.
mapValues :: (a -> b) -> Values a -> Values b
mapValues f (Values xs) = Values (map f xs)

--- The elements that pass a test.
filterValues :: (a -> Bool) -> Values a -> Values a
filterValues p (Values xs) = Values (filter p xs)

--- Combines the elements with an operation, which should be commutative and associative.
foldValues :: (a -> a -> a) -> a -> Values a -> a
foldValues f z (Values xs) = foldr f z xs

--- The least element. It fails on an empty set.
minValue :: Ord a => Values a -> a
minValue (Values xs) = minimum xs

--- The least element by a comparison. It fails on an empty set.
minValueBy :: (a -> a -> Ordering) -> Values a -> a
minValueBy comparison (Values xs) = minimumBy comparison xs

--- The greatest element. It fails on an empty set.
maxValue :: Ord a => Values a -> a
maxValue (Values xs) = maximum xs

--- The greatest element by a comparison. It fails on an empty set.
maxValueBy :: (a -> a -> Ordering) -> Values a -> a
maxValueBy comparison (Values xs) = maximumBy comparison xs

--- The elements as a list. It is an action because their order is left open.
values2list :: Values a -> IO [a]
values2list (Values xs) = return xs

--- Prints the elements, one to a line.
printValues :: Show a => Values a -> IO ()
printValues (Values xs) = mapM_ print xs

--- The elements in ascending order.
sortValues :: Ord a => Values a -> [a]
sortValues (Values xs) = sort xs

--- The elements in the order of a less-or-equal test.
sortValuesBy :: (a -> a -> Bool) -> Values a -> [a]
sortValuesBy precedes (Values xs) = sortBy precedes xs
