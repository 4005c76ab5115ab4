{-# OPTIONS_TADKA --arithmetic solve #-}
-- Plain arithmetic, which becomes constraints where it would suspend.
import Control.Search.SetFunctions

factorial :: Int -> Int
factorial n = if n <= 0 then 1 else n * factorial (n - 1)

between :: Int -> Int -> Int
between low high | low <= x && x <= high = x
 where x free

triples :: Int -> (Int, Int, Int)
triples n | a * a + b * b == c * c && a < b = (a, b, c)
 where (a, b, c) = (between 1 n, between 1 n, between 1 n)

name :: Int -> String
name n = case n of
  1 -> "one"
  2 -> "two"
