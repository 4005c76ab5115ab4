--- Constraints on free variables of type `Int`, which are posted while the program runs.
---
---     domain [x, y] 0 9 & x +# y =# 9 & x *# y =# 20 & labeling [] [x, y]
---
--- Each constraint is `True`, or has no value. A variable without a domain is unbounded.
module CLPFD
  ( domain, (+#), (-#), (*#), (=#), (/=#), (<#), (<=#), (>#), (>=#)
  , Constraint, (#=#), (#/=#), (#<#), (#<=#), (#>#), (#>=#), neg, (#/\#), (#\/#), (#=>#), (#<=>#), solve
  , sum, scalarProduct, allDifferent, all_different, count, indomain, labeling, LabelingOption (..)
  ) where

import Prelude hiding (solve)
import Tadka.Solver.Posting
import Tadka.Solver.Terms

infixl 7 *#
infixl 6 +#, -#
infix 4 =#, /=#, <#, <=#, >#, >=#, #=#, #/=#, #<#, #<=#, #>#, #>=#
infixr 3 #/\#
infixr 2 #\/#
infixr 1 #=>#, #<=>#

--- How variables get their values: as `Option` of `CLP.FD`, but the argument of `Minimize` and `Maximize` may be a
--- variable.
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
--- @cons Minimize - only the first solution in which this is least
--- @cons Maximize - only the first solution in which this is greatest
--- @cons Assumptions - the number of choices that led to the solution
--- @cons RandomVariable - next, any variable, by this seed
--- @cons RandomValue - any value first, by this seed
data LabelingOption
  = LeftMost | FirstFail | FirstFailConstrained | Min | Max | Step | Enum | Bisect | Up | Down | All
  | Minimize Int | Maximize Int | Assumptions Int | RandomVariable Int | RandomValue Int
  deriving (Eq, Show)

--- A condition that is not posted yet, and so can be negated or combined.
newtype Constraint = Constraint FDConstr

--- Each element lies between the two numbers, which are included.
domain :: [Int] -> Int -> Int -> Bool
domain xs low high = case xs of
  []       -> True
  x : rest -> within low high x &> domain rest low high

--- Arithmetic that does not wait for its operands.
(+#), (-#), (*#) :: Int -> Int -> Int
x +# y = compute Add x y
x -# y = compute Subtract x y
x *# y = compute Multiply x y

--- The comparisons, as constraints.
(=#), (/=#), (<#), (<=#), (>#), (>=#) :: Int -> Int -> Bool
x =# y  = relate Equ x y
x /=# y = relate Neq x y
x <# y  = relate Lt x y
x <=# y = relate Leq x y
x ># y  = relate Gt x y
x >=# y = relate Geq x y

--- The comparisons, as conditions.
(#=#), (#/=#), (#<#), (#<=#), (#>#), (#>=#) :: Int -> Int -> Constraint
x #=# y  = comparison Equ x y
x #/=# y = comparison Neq x y
x #<# y  = comparison Lt x y
x #<=# y = comparison Leq x y
x #># y  = comparison Gt x y
x #>=# y = comparison Geq x y

comparison :: FDRel -> Int -> Int -> Constraint
comparison relation x y = Constraint (Compare relation (Number x) (Number y))

--- The condition does not hold.
neg :: Constraint -> Constraint
neg (Constraint a) = Constraint (Negation a)

--- And, or, implies, and exactly if.
(#/\#), (#\/#), (#=>#), (#<=>#) :: Constraint -> Constraint -> Constraint
Constraint a #/\# Constraint b  = Constraint (Both a b)
Constraint a #\/# Constraint b  = Constraint (Disjunction [a, b])
Constraint a #=># Constraint b  = Constraint (Disjunction [Negation a, b])
Constraint a #<=># Constraint b = Constraint (Equivalence a b)

--- Posts a condition.
solve :: Constraint -> Bool
solve (Constraint constraint) = post constraint

--- The sum of the list is in the relation, such as `(=#)`, to the last argument.
sum :: [Int] -> (Int -> Int -> Bool) -> Int -> Bool
sum xs relation bound = relation (valueOf (Total (numbers xs))) bound

--- The sum of the products of corresponding elements is in the relation to the last argument. Lists of different
--- lengths raise an error.
scalarProduct :: [Int] -> [Int] -> (Int -> Int -> Bool) -> Int -> Bool
scalarProduct factors xs relation bound = relation (valueOf (Weighted (numbers factors) (numbers xs))) bound

--- How often the value occurs in the list is in the relation to the last argument.
count :: Int -> [Int] -> (Int -> Int -> Bool) -> Int -> Bool
count value xs relation bound = relation (valueOf (Count (numbers xs) (Number value))) bound

--- No two have the same value.
allDifferent, all_different :: [Int] -> Bool
allDifferent xs = post (AllDifferent (numbers xs))
all_different xs = allDifferent xs

numbers :: [Int] -> [FDExpr]
numbers xs = map Number (ensureSpine xs)

--- A choice among the values of the variable, in ascending order.
indomain :: Int -> Bool
indomain x = labeling [] [x]

--- A choice among the values of the variables that satisfy the constraints. Unbounded variables get small values first.
labeling :: [LabelingOption] -> [Int] -> Bool
labeling options xs = variables `seq` settings `seq` case objectives of
  []                         -> let made = label settings exhausts variables in made `seq` all (=:= made) counts
  (direction, objective) : _ -> minimumOf (direction : settings) variables objective
 where
  variables  = normalForm (ensureSpine xs)
  given      = ensureSpine options
  settings   = groundNormalForm (filter isSetting given)
  exhausts   = take 1 (reverse (filter (`elem` [Step, Enum, Bisect]) settings)) == [Enum]
  counts     = [n | Assumptions n <- given]
  objectives = reverse (concatMap objectiveOf given)

-- The direction, and the number to minimise.
objectiveOf :: LabelingOption -> [(LabelingOption, Int)]
objectiveOf option = case option of
  Minimize n -> [(Minimize 0, n)]
  Maximize n -> [(Maximize 0, 0 -# n)]
  _          -> []

isSetting :: LabelingOption -> Bool
isSetting option = case option of
  Minimize _    -> False
  Maximize _    -> False
  Assumptions _ -> False
  _             -> True
