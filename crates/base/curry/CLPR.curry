--- The older form of `CLP.R`: linear constraints on free variables of type `Float`.
module CLPR
  ((+.), (-.), (*.), (/.), (<.), (<=.), (>.), (>=.), i2f, minimumFor, maximumFor, minimize, maximize) where

import Tadka.Solver.Posting
import Tadka.Solver.Terms

infixl 7 *., /.
infixl 6 +., -.
infix 4 <., <=., >., >=.

--- Arithmetic that does not wait for its operands. A product or quotient of unknowns takes effect once it is linear.
(+.), (-.), (*.), (/.) :: Float -> Float -> Float
x +. y = computeReal Add x y
x -. y = computeReal Subtract x y
x *. y = computeReal Multiply x y
x /. y = computeReal Divide x y

--- The comparisons, as constraints: each is `True`, or has no value.
(<.), (<=.), (>.), (>=.) :: Float -> Float -> Bool
x <. y  = relateReals Lt x y
x <=. y = relateReals Leq x y
x >. y  = relateReals Lt y x
x >=. y = relateReals Leq y x

--- An integer as a float.
i2f :: Int -> Float
i2f n = fromInt n

--- An argument that satisfies the constraint, and for which the objective is least. It raises an error if the
--- objective has no bound or a constraint is not linear, and fails if the bound cannot be reached.
minimumFor :: (a -> Bool) -> (a -> Float) -> a
minimumFor constraint objective = constraint x &> makeLeast (objective x) &> x
 where x = anyUnknown ()

--- As `minimumFor`, for the greatest objective.
maximumFor :: (a -> Bool) -> (a -> Float) -> a
maximumFor constraint objective = minimumFor constraint (\x -> 0 -. objective x)

--- `minimumFor` and `maximumFor`, as constraints on the last argument.
minimize, maximize :: Data a => (a -> Bool) -> (a -> Float) -> a -> Bool
minimize constraint objective x = minimumFor constraint objective =:= x
maximize constraint objective x = maximumFor constraint objective =:= x
