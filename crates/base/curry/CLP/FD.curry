--- Constraints over finite domains of integers. A model is built as data, and then solved.
---
---     let [x, y] = take 2 (domain 0 9) in solveFD [] [x, y] (x + y =# 9 /\ x * y =# 20)
module CLP.FD
  ( FDExpr, FDConstr, FDRel (..), Option (..), domain, fd
  , (=#), (/=#), (<#), (<=#), (>#), (>=#), true, (/\), andC, allC, allDifferent, sum, scalarProduct, count
  , solveFD, solveFDAll, solveFDOne
  ) where

import Control.Search.Unsafe (allValues)
import Tadka.Solver.Search
import Tadka.Solver.Terms

infix 4 =#, /=#, <#, <=#, >#, >=#
infixr 3 /\

--- How variables get their values. Ties go to the leftmost variable, and of two options of a kind the later counts.
--- @cons LeftMost - next, the leftmost variable; the default
--- @cons FirstFail - next, the variable with the fewest values
--- @cons FirstFailConstrained - next, the variable with the fewest values and then the most constraints
--- @cons Min - next, the variable with the least lower bound
--- @cons Max - next, the variable with the greatest upper bound
--- @cons Step - choose one value or else another; the default
--- @cons Enum - choose each value in turn
--- @cons Bisect - choose a half of the values
--- @cons Up - small values first; the default
--- @cons Down - large values first
--- @cons All - every solution; the default
--- @cons Minimize - of a plain number, it is satisfied by the first solution
--- @cons Maximize - of a plain number, it is satisfied by the first solution
--- @cons Assumptions - `solveFD` unifies it with the number of choices that led to the solution
--- @cons RandomVariable - next, any variable, by this seed
--- @cons RandomValue - any value first, by this seed
data Option
  = LeftMost | FirstFail | FirstFailConstrained | Min | Max | Step | Enum | Bisect | Up | Down | All
  | Minimize Int | Maximize Int | Assumptions Int | RandomVariable Int | RandomValue Int
  deriving (Eq, Show)

--- Endlessly many fresh variables, each with the values from the first number to the second.
domain :: Int -> Int -> [FDExpr]
domain low high = variable : domain low high
 where variable = ((Variable $! identity ()) $# low) $# high

--- A constant.
fd :: Int -> FDExpr
fd n = Number $# n

--- The comparisons, as constraints.
(=#), (/=#), (<#), (<=#), (>#), (>=#) :: FDExpr -> FDExpr -> FDConstr
x =# y  = comparison Equ x y
x /=# y = comparison Neq x y
x <# y  = comparison Lt x y
x <=# y = comparison Leq x y
x ># y  = comparison Gt x y
x >=# y = comparison Geq x y

comparison :: FDRel -> FDExpr -> FDExpr -> FDConstr
comparison relation x y = relation `seq` strictly (Compare relation) x y

--- The constraint that always holds.
true :: FDConstr
true = Conjunction []

--- Both constraints hold.
(/\) :: FDConstr -> FDConstr -> FDConstr
a /\ b = strictly Both a b

--- All the constraints hold.
andC :: [FDConstr] -> FDConstr
andC constraints = Conjunction $! evaluated constraints

--- The constraint holds for every element.
allC :: (a -> FDConstr) -> [a] -> FDConstr
allC constraint xs = andC (map constraint xs)

--- No two have the same value.
allDifferent :: [FDExpr] -> FDConstr
allDifferent xs = AllDifferent $! evaluated xs

--- The sum of the list is in the relation to the last argument.
sum :: [FDExpr] -> FDRel -> FDExpr -> FDConstr
sum xs relation bound = comparison relation (Total $! evaluated xs) bound

--- The sum of the products of corresponding elements is in the relation to the last argument. Lists of different
--- lengths raise an error.
scalarProduct :: [FDExpr] -> [FDExpr] -> FDRel -> FDExpr -> FDConstr
scalarProduct factors xs relation bound =
  comparison relation (strictly Weighted (evaluated factors) (evaluated xs)) bound

--- How often the value occurs in the list is in the relation to the last argument.
count :: FDExpr -> [FDExpr] -> FDRel -> FDExpr -> FDConstr
count value xs relation bound = comparison relation (value `seq` strictly Count (evaluated xs) value) bound

--- A choice among the values of the list for which the constraint can be satisfied. Each comes once, however many
--- values the other variables have for it.
solveFD :: [Option] -> [FDExpr] -> FDConstr -> [Int]
solveFD options xs constraint = case [n | Assumptions n <- options] of
  []     -> eachSolution (startSearch options xs constraint)
  counts -> case eachSolution (startSearch (Assumptions 0 : uncounted options) xs constraint) of
    made : values -> all (=:= made) counts &> values

--- The lazy list of all solutions, in order. It also goes through the choices that the arguments make.
solveFDAll :: [Option] -> [FDExpr] -> FDConstr -> [[Int]]
solveFDAll options xs constraint = concatMap solutions (allValues (startSearch (uncounted options) xs constraint))

--- The first solution. It fails if there is none.
solveFDOne :: [Option] -> [FDExpr] -> FDConstr -> [Int]
solveFDOne options xs constraint = head (solveFDAll (options ++ [Minimize 0]) xs constraint)

uncounted :: [Option] -> [Option]
uncounted = filter (\option -> case option of { Assumptions _ -> False; _ -> True })
