-- The parts from which schedules.rs builds searches. Every one of them ends.
import Control.Search.SetFunctions
import Control.Search.Unsafe
import Data.List (sum)
import System.IO.Unsafe (spawnConstraint)

data Nat = Z | S Nat

mix :: Int -> Int -> Int
mix a b = (31 * a + b) `mod` 10007

work :: Int -> Int -> Int
work n seed = foldr mix seed [1 .. n]

-- Choices from 1 to n, in trees of each shape.
rightward, leftward, balanced, narrowed :: Int -> Int
rightward n = anyOf [1 .. n]
leftward n = if n == 1 then 1 else leftward (n - 1) ? n
balanced n = if n == 1 then 1 else balanced half ? half + balanced (n - half)
  where half = n `div` 2
narrowed n | xs ++ [x] ++ ys =:= [1 .. n] = x
  where xs, x, ys free

member :: [Int] -> Int
member (_ ++ [x] ++ _) = x

permute :: [Int] -> [Int]
permute [] = []
permute (x : xs) = place (permute xs)
  where
    place ys = x : ys
    place (y : ys) = y : place ys

digest :: [Int] -> Int
digest = foldl mix 7

keep :: Int -> Int -> Int
keep n x | x `mod` n /= 0 = x

-- It does not depend on the order of the values.
summary :: [Int] -> Int
summary xs = mix (length xs) (sum (map (\x -> x * x) xs))

total :: Values Int -> Int
total = summary . sortValues

nat :: Int -> Nat
nat n = if n == 0 then Z else S (nat (n - 1))

upToTwo :: Nat -> Int
upToTwo Z = 0
upToTwo (S Z) = 1
upToTwo (S (S _)) = 2

bit :: Bool -> Int
bit False = 0
bit True = 1

same :: Int -> Int -> Bool
same x y = x =:= y
