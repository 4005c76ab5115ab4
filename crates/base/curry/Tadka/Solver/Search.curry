--- Searches that run inside a solver. Each call does a little work and pauses, so that every branch gets its turn.
module Tadka.Solver.Search (identity, startSearch, startJob, solutions, eachSolution, flatZincOf) where

import Tadka.Solver.Terms

-- A number that no other call gives.
identity :: () -> Int
identity unit = primIdentity unit

-- The options are those of `CLP.FD`.
startSearch :: [option] -> [FDExpr] -> FDConstr -> Progress
startSearch options shown constraint = primStartSearch (groundNormalForm options) (evaluated shown) constraint

-- It finds one solution at most, which starts with the objective's value.
startJob :: Goal -> [FDExpr] -> FDConstr -> Progress
startJob goal shown constraint = primStartJob goal (evaluated shown) constraint

flatZincOf :: [FDExpr] -> FDConstr -> String
flatZincOf shown constraint = primFlatZinc (evaluated shown) constraint

solutions :: Progress -> [[Int]]
solutions (Found values rest) = values : solutions rest
solutions (Paused search)     = solutions (primResumeSearch search)
solutions Exhausted           = []

-- Where other cores or shards can take it, a paused search gives its oldest alternative to a choice of Curry.
eachSolution :: Progress -> [Int]
eachSolution (Found values rest) = case rest of
  Exhausted -> values
  _         -> values ? eachSolution rest
eachSolution (Paused search) = eachSolution (primResumeSearch (foldr1 (?) (primSplitSearch search)))

primIdentity :: () -> Int
primIdentity external

primStartSearch :: [option] -> [FDExpr] -> FDConstr -> Progress
primStartSearch external

primStartJob :: Goal -> [FDExpr] -> FDConstr -> Progress
primStartJob external

primResumeSearch :: Search -> Progress
primResumeSearch external

primSplitSearch :: Search -> [Search]
primSplitSearch external

primFlatZinc :: [FDExpr] -> FDConstr -> String
primFlatZinc external
