-- CLP.FD at its edges: bad input, huge numbers, sharing, and long searches.
import CLP.FD.Extra
import Control.Search.SetFunctions

vars :: Int -> Int -> Int -> [FDExpr]
vars n low high = take n (domain low high)

-- Each step uses the one before twice.
runningMaximum :: Int -> [[Int]]
runningMaximum n = solveFDAll [] [x] (foldl (\best _ -> maximumFD [best, best + x]) 0 [1 .. n] =# fd (2 * n))
 where [x] = vars 1 (-3) 3

deepSum :: Int -> [Int]
deepSum n = solveFD [] [x] (foldr (+) 0 (replicate n x) =# fd (3 * n))
 where [x] = vars 1 0 9

pairs :: [FDExpr] -> [Int]
pairs xs = solveFD [] xs (allDifferent xs)

throughSetFunction :: [[Int]]
throughSetFunction = sortValues (set1 pairs (vars 2 1 2))

-- It takes many pauses to find that there is no solution.
hopeless :: Int -> [Int]
hopeless n = solveFD [] xs (andC [x /=# y | (i, x) <- zip [1 ..] xs, y <- drop i xs])
 where xs = vars (n + 1) 1 n

spin :: Int -> a
spin n = spin (n + 1)

-- Two branches go on with one paused search.
sharedSearch :: [Int]
sharedSearch = solutions !! (3000 ? 4095)
 where
  xs = vars 6 0 3
  solutions = solveFDAll [] xs true

chosen :: Maybe (Int, [Int])
chosen = minimizing (x + y) [x, y] (x ># 4 /\ y ># 4 ? x ># 1 /\ y ># 2 ? x ># 9)
 where [x, y] = vars 2 0 9
