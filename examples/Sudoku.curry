-- Solve a Sudoku: say what a solution is, and let the solver find it.

import CLP.FD
import Data.List (transpose)

puzzle :: [String]
puzzle =
  [ "3...6..1."
  , "....9...2"
  , "..135..7."
  , ".1...7.3."
  , ".....6..."
  , ".345.2..."
  , ".5....8.3"
  , "4.......1"
  , "..781...."
  ]

groupsOf :: Int -> [a] -> [[a]]
groupsOf n xs = if null xs then [] else take n xs : groupsOf n (drop n xs)

sudoku :: [String] -> [[Int]]
sudoku givens = groupsOf 9 (solveFD [FirstFail] (concat rows) (allC allDifferent (rows ++ transpose rows ++ boxes)))
 where
  rows = map (map cell) givens
  cell c = if isDigit c then fd (ord c - ord '0') else head (domain 1 9)
  boxes = [concat box | band <- groupsOf 3 rows, box <- transpose (map (groupsOf 3) band)]

main :: IO ()
main = putStr (unlines (map (unwords . map show) (sudoku puzzle)))
