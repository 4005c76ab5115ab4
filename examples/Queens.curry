-- Place eight queens: choose any order of the columns, and keep those in which no two share a diagonal.
-- Laziness abandons an order at its first clash.

import Control.Search.SetFunctions

permutation :: [a] -> [a]
permutation []         = []
permutation xs@(_ : _) = y : permutation ys
 where
  (y, ys) = pick xs
  pick []       = failed
  pick (z : zs) = (z, zs) ? (let (w, ws) = pick zs in (w, z : ws))

queens :: Int -> [Int]
queens n | peaceful [] columns = columns
 where
  columns = permutation [1 .. n]

peaceful :: [Int] -> [Int] -> Bool
peaceful _      []       = True
peaceful placed (c : cs) = and [abs (c - p) /= d | (d, p) <- zip [1 ..] placed] && peaceful (c : placed) cs

main :: IO ()
main = do
  boards <- values2list (set1 queens 8)
  putStr (unlines [unwords [if c == column then "Q" else "." | c <- [1 .. 8]] | column <- head boards])
  putStrLn (show (length boards) ++ " solutions")
