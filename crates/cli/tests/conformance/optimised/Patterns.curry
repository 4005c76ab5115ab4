-- Patterns that the optimiser turns into loops. Each must give what narrowing gives, in the same order.

import Control.Search.AllValues
import Control.Search.SetFunctions

data Nat = Z | S Nat

plus :: Nat -> Nat -> Nat
plus Z     n = n
plus (S m) n = S (plus m n)

parts :: Nat -> (Nat, Nat)
parts (plus m (S n)) = (m, n)

-- Tries the longest front first.
greedy :: [a] -> [a] -> [a]
greedy (x : xs) ys = x : greedy xs ys
greedy []       ys = ys

splits, greedySplits :: Data a => [a] -> ([a], [a])
splits (xs ++ ys) = (xs, ys)
greedySplits (greedy xs ys) = (xs, ys)

final, element, twice :: Data a => [a] -> a
final (_ ++ [x]) = x
element (_ ++ x : _) = x
twice ((_ ++ [x]) ++ _ ++ x : _) = x

square :: Data a => [a] -> [a]
square (xs ++ xs) = xs

field :: String -> (String, String)
field (key ++ ": " ++ value) = (key, value)

common :: Data a => [a] -> [a] -> [a]
common (_ ++ rest@(x : _)) (_ ++ [x]) = rest

doubled :: [Int] -> Int
doubled (_ ++ [x, 2 * 3] ++ _) = x

strictFinal, strictFinalReversed :: Data a => [a] -> a
strictFinal l | xs ++ [x] =:= l = x where xs, x free
strictFinalReversed l | l =:= xs ++ [x] = x where xs, x free

-- The list is made of the pattern's own variable.
selfish :: [Bool]
selfish | xs ++ [x] =:= l = xs
  where
    xs, x free
    l = [True, not x, False]

longFront :: [Int] -> Int
longFront l | xs ++ x : _ =:= l && size > 129 && x == 0 = size + foldr (+) 0 xs
  where
    xs, x free
    size = length xs

middle :: [Int] -> ([Int], [Int])
middle l | xs ++ ys =:= l && us ++ [2] =:= xs = (us, ys) where xs, ys, us free
