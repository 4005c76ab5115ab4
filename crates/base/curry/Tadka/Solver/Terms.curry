--- What the solvers read and write. The runtime knows these constructors by their names.
---
--- Every operation that builds a term evaluates its parts first. So no one has to bring a model to normal form, which
--- would visit a shared expression once for each use.
module Tadka.Solver.Terms where

--- An integer expression over the variables of a model.
data FDExpr
  = Number Int
  | Variable Int Int Int
  | VariableOf Int [Int]
  | Plus FDExpr FDExpr
  | Minus FDExpr FDExpr
  | Times FDExpr FDExpr
  | Quotient FDExpr FDExpr
  | Remainder FDExpr FDExpr
  | Absolute FDExpr
  | Signum FDExpr
  | Total [FDExpr]
  | Weighted [FDExpr] [FDExpr]
  | Least [FDExpr]
  | Greatest [FDExpr]
  | Element [FDExpr] FDExpr
  | Count [FDExpr] FDExpr
  | Truth FDConstr
  deriving (Eq, Show)

instance Num FDExpr where
  x + y = strictly Plus x y
  x - y = strictly Minus x y
  x * y = strictly Times x y
  negate x  = Minus (Number 0) $! x
  abs x     = Absolute $! x
  signum x  = Signum $! x
  fromInt n = Number $# n

strictly :: (a -> b -> c) -> a -> b -> c
strictly build x y = x `seq` y `seq` build x y

-- The same list, once its elements are in head normal form.
evaluated :: [a] -> [a]
evaluated xs = check xs `seq` xs
 where
  check list = case list of
    []       -> ()
    x : rest -> x `seq` check rest

--- A condition on the variables of a model.
data FDConstr
  = Compare FDRel FDExpr FDExpr
  | Both FDConstr FDConstr
  | Conjunction [FDConstr]
  | Disjunction [FDConstr]
  | Negation FDConstr
  | Equivalence FDConstr FDConstr
  | AllDifferent [FDExpr]
  | Circuit [FDExpr]
  | Table [FDExpr] [[Int]]
  | Disjunctive [FDExpr] -- the start and the duration of each task
  | Cumulative [FDExpr]  -- the start, the duration and the demand of each, and then the capacity
  deriving (Eq, Show)

--- A comparison.
--- @cons Equ - equal
--- @cons Neq - unequal
--- @cons Lt - less
--- @cons Leq - at most
--- @cons Gt - greater
--- @cons Geq - at least
data FDRel = Equ | Neq | Lt | Leq | Gt | Geq
  deriving (Eq, Show)

-- What is done to two numbers, of which either may be a free variable.
data Operation = Add | Subtract | Multiply | Divide | Modulo | MakeLeast

-- The solutions found so far, and how to get more.
data Progress = Found [Int] Progress | Paused Search | Exhausted

external data Search

-- A goal for the learning solver.
data Goal = Satisfy | MinimumOf FDExpr | MaximumOf FDExpr

-- The next choice of a labelling, with the variables from the first that is open.
data Branching = Labelled | TryValue Int Int [Int] | TryBelow Int Int [Int] | TryAbove Int Int [Int] | Endless [Int]
