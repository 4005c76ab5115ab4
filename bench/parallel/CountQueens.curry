-- Counts the n-queens solutions through a set function, under an I/O action.

import Control.Search.SetFunctions (set2, values2list)

size :: Int
size = 13

select :: [a] -> (a, [a])
select (x : xs) = (x, xs) ? (y, x : ys)
  where
    (y, ys) = select xs

safe :: Int -> Int -> [Int] -> Bool
safe _ _ [] = True
safe column distance (other : others) = abs (column - other) /= distance && safe column (distance + 1) others

place :: [Int] -> [Int] -> [Int]
place []             board = board
place unused@(_ : _) board | safe column 1 board = place rest (column : board)
  where
    (column, rest) = select unused

main :: IO ()
main = values2list (set2 place [1 .. size] []) >>= print . length
