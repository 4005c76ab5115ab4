-- CLPFD's store under everything that a branch can go through.
import CLPFD
import Control.Search.AllValues
import Control.Search.SetFunctions

queens :: [LabelingOption] -> Int -> [Int]
queens options n | domain qs 1 n & safe qs & labeling options qs = qs
 where
  qs = map (\_ -> unknown) [1 .. n]
  safe []         = True
  safe (q : rest) = and [q /=# p & q /=# p +# d & q /=# p -# d | (d, p) <- zip [1 ..] rest] & safe rest

counted :: [LabelingOption] -> Int -> Int
counted options n = length (sortValues (set2 queens options n))

-- The inner search starts with the constraints of the outer one.
inherited :: IO [[Int]]
inherited = doSolve (domain [x, y] 1 3 & x <# y) >> getAllValues (labeling [] [x, y] &> [x, y])
 where x, y free

double :: Int -> Int
double x = x *# 2

-- The set function waits until the variable is labelled outside.
outside :: (Int, [Int])
outside | domain [x] 1 2 & values =:= sortValues (set1 double x) & indomain x = (x, values)
 where x, values free

firstOf :: [Int] -> Int
firstOf (_ ++ [3] ++ _) = 3
