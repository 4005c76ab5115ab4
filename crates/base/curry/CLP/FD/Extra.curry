--- `CLP.FD` with connectives, global constraints and optimisation. Positions count from 0.
---
--- A zero divisor, a position outside the list, or the extreme of no numbers makes the nearest comparison false.
module CLP.FD.Extra
  ( module CLP.FD
  , false, neg, (\/), implies, iff, orC, anyC, truth
  , domainOf, divFD, modFD, minimumFD, maximumFD, element, table, circuit, disjunctive, cumulative
  , satisfying, minimizing, maximizing, flatZinc
  ) where

import CLP.FD
import Control.Search.Unsafe (allValues)
import Data.Maybe (listToMaybe)
import Tadka.Solver.Search
import Tadka.Solver.Terms

infixl 7 `divFD`, `modFD`
infixr 2 \/
infixr 1 `implies`, `iff`

--- The constraint that never holds.
false :: FDConstr
false = Disjunction []

--- The constraint does not hold.
neg :: FDConstr -> FDConstr
neg constraint = Negation $! constraint

--- At least one holds. Unlike `?`, it makes no choice, and gives no solution twice.
(\/) :: FDConstr -> FDConstr -> FDConstr
a \/ b = orC [a, b]

--- If the first holds, so does the second.
implies :: FDConstr -> FDConstr -> FDConstr
implies a b = neg a \/ b

--- Both hold, or neither.
iff :: FDConstr -> FDConstr -> FDConstr
iff a b = strictly Equivalence a b

--- At least one of the constraints holds.
orC :: [FDConstr] -> FDConstr
orC constraints = Disjunction $! evaluated constraints

--- The constraint holds for at least one element.
anyC :: (a -> FDConstr) -> [a] -> FDConstr
anyC constraint xs = orC (map constraint xs)

--- 1 where the constraint holds, and 0 elsewhere.
truth :: FDConstr -> FDExpr
truth constraint = Truth $! constraint

--- Endlessly many fresh variables, each with these values.
domainOf :: [Int] -> [FDExpr]
domainOf values = variable : domainOf values
 where variable = (VariableOf $! identity ()) $## values

--- As `div` and `mod`.
divFD, modFD :: FDExpr -> FDExpr -> FDExpr
divFD x y = strictly Quotient x y
modFD x y = strictly Remainder x y

--- The least, or the greatest, of the numbers.
minimumFD, maximumFD :: [FDExpr] -> FDExpr
minimumFD xs = Least $! evaluated xs
maximumFD xs = Greatest $! evaluated xs

--- As `!!`.
element :: [FDExpr] -> FDExpr -> FDExpr
element xs position = strictly Element (evaluated xs) position

--- The values are one of the rows. A row of another length raises an error.
table :: [FDExpr] -> [[Int]] -> FDConstr
table xs rows = strictly Table (evaluated xs) (groundNormalForm rows)

--- The list has the successor of each node, and they form one tour through all nodes.
circuit :: [FDExpr] -> FDConstr
circuit successors = Circuit $! evaluated successors

--- Tasks, each with a start and a duration, of which no two overlap. A negative duration raises an error.
disjunctive :: [(FDExpr, Int)] -> FDConstr
disjunctive tasks = Disjunctive $! parts [[start, fd duration] | (start, duration) <- tasks]

--- Tasks, each with a start, a duration and a demand, that never demand more than the capacity together.
cumulative :: [(FDExpr, Int, Int)] -> Int -> FDConstr
cumulative tasks capacity =
  Cumulative $! parts ([[start, fd duration, fd demand] | (start, duration, demand) <- tasks] ++ [[fd capacity]])

parts :: [[FDExpr]] -> [FDExpr]
parts groups = evaluated (concat groups)

--- Values of the list for which the constraint can be satisfied, if there are any. For a hard model it is much faster
--- than `solveFDOne`, because it learns from its dead ends. It gives the same result on every run.
satisfying :: [FDExpr] -> FDConstr -> Maybe [Int]
satisfying xs constraint = listToMaybe (results Satisfy xs constraint)

--- The least value of the objective, and values of the list with which it is reached.
minimizing :: FDExpr -> [FDExpr] -> FDConstr -> Maybe (Int, [Int])
minimizing objective xs constraint = best (<) (results (MinimumOf $! objective) xs constraint)

--- The greatest value of the objective, and values of the list with which it is reached.
maximizing :: FDExpr -> [FDExpr] -> FDConstr -> Maybe (Int, [Int])
maximizing objective xs constraint = best (>) (results (MaximumOf $! objective) xs constraint)

-- A solution for each choice that the arguments make.
results :: Goal -> [FDExpr] -> FDConstr -> [[Int]]
results goal xs constraint = concatMap solutions (allValues (startJob goal xs constraint))

best :: (Int -> Int -> Bool) -> [[Int]] -> Maybe (Int, [Int])
best isBetter = foldl keep Nothing
 where
  keep held (value : values) = case held of
    Just (other, _) | not (isBetter value other) -> held
    _ -> Just (value, values)

--- The model as FlatZinc, for any other solver. The list is the output array `solution`. Choices that the constraint
--- makes become a disjunction.
flatZinc :: [FDExpr] -> FDConstr -> String
flatZinc xs constraint = case allValues (xs, constraint) of
  []              -> flatZincOf [] false
  [(shown, only)] -> flatZincOf shown only
  models@((shown, _) : _)
    | all ((== shown) . fst) models -> flatZincOf shown (orC (map snd models))
    | otherwise                     ->
      error "flatZinc: the list of variables has several values, and a model has only one"
