-- The parts that the programs of forms.rs share. Every one of them ends.
module Mixing where

import Control.Search.SetFunctions
import Control.Search.Unsafe
import System.IO.Unsafe (unsafePerformIO)

-- How far the operations that mention it go. It is set anew in the linked program, and no answer may depend on it.
dial :: Int
dial = 0

mix :: Int -> Int -> Int
mix a b = (31 * a + b) `mod` 10007

test :: Int -> Bool
test x = x `mod` 3 /= 0

keep, risk, wait, widen :: Int -> Int
keep x | x `mod` 4 /= 3 = x
risk x = if x `mod` 4 /= 2 then x else error "risk"
wait x = ensureNotFree x
widen x = x * 18446744073709551629 `mod` 10007

bit :: Bool -> Int
bit False = 0
bit True = 1

data Nat = Z | S Nat

upToTwo :: Nat -> Int
upToTwo Z = 0
upToTwo (S Z) = 1
upToTwo (S (S _)) = 2

-- The comparison becomes a unification.
agree :: Bool -> Bool -> Int -> Int
agree x y result | x == y = result

same :: Int -> Int -> Bool
same x y = x =:= y

-- Neither depends on the order of the values.
summary :: [Int] -> Int
summary = foldr tally 0

total :: Values Int -> Int
total = foldValues tally 0

tally :: Int -> Int -> Int
tally x rest = (x * x + x + 1 + rest) `mod` 10007

leftward :: Int -> Int
leftward n = if n == 1 then 1 else leftward (n - 1) ? n

pick, final, twin :: [Int] -> Int
pick (_ ++ [x] ++ _) = x
final (_ ++ [x]) = x
twin (_ ++ [x] ++ _ ++ [x] ++ _) = x

-- `f x` and `total (set1 f x)`, from within many more sets. The first needs its argument at the bottom.
tower, layers :: Int -> (Int -> Int) -> Int -> Int
tower n f x = if n == 0 then x `seq` f x else chooseValue (set1 (tower (n - 1) f) x)
layers n f x = if n == 0 then total (set1 f x) else foldValues (+) 0 (set1 (layers (n - 1) f) x)

-- Its argument, counted down through a set for each step.
descend :: Int -> Int -> Int
descend n x = if n == 0 then x else selectValue (set2 descend (n - 1) (x + 1)) - 1

-- `summary (allValues (f ()))`, from within many more searches.
burrow :: Int -> (() -> Int) -> Int
burrow n f = if n == 0 then summary (allValues (f ())) else foldr (+) 0 (allValues (burrow (n - 1) f))

-- 1, if a variable is still itself when it comes back out of a search at this depth.
returned :: Int -> Int
returned n
  | n == 0 = let x free in case head (allValues (x, ())) of (y, _) -> x =:= True &> bit y
  | otherwise = foldr (+) 0 (allValues (returned (n - 1)))

-- The winning moves of Nim. The recursion ends only because an argument fails.
winning :: Int -> Int
winning n | isEmpty (set1 winning rest) = rest
  where rest = atLeastZero (n - (1 ? 2))

atLeastZero :: Int -> Int
atLeastZero n | n >= 0 = n

-- Each is its argument, after a long way.
sink, delay, chain, rebuild, accumulate, ladder :: Int -> Int
sink x = down far - far
  where down n = if n == 0 then x else 1 + down (n - 1)
delay x = loop far
  where loop n = if n == 0 then x else loop (n - 1)
chain x = foldl (+) x (replicate far 0)
rebuild x = head (up far)
  where up n = if n == 0 then [x] else case up (n - 1) of y : ys -> y `seq` y : n : ys
accumulate x = fst (loop far x 3)
  where loop n y idle = if n == 0 then (y, idle) else loop (n - 1) (y + 0) (risk idle * (idle ? 2))
ladder x = rung far
  where rung n = if n == 0 then x else rung (n - 1) ? atLeastZero (length [n] - 2)

far :: Int
far = 12 * dial

rescue :: Int -> Int -> Int
rescue x fallback = unsafePerformIO (catch (return $! x) (\_ -> return fallback))

emit :: Int -> IO ()
emit x = x `seq` putStrLn (digits x)
  where digits n = chr (48 + n `mod` 10) : if n < 10 then [] else digits (n `div` 10)

attempt :: IO () -> IO () -> IO ()
attempt action handler = catch action (\_ -> putStrLn "caught" >> handler)

classify :: IO () -> IO ()
classify action = catch action (putStrLn . kind)
  where
    kind problem = case problem of
      FailError _ -> "failed"
      NondetError _ -> "ambiguous"
      _ -> "raised"
