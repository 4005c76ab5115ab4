--- Linear constraints over floats. Arithmetic on `CFloat` runs in every direction.
---
---     fahrenheit =:= celsius * 1.8 + 32
---
--- A product or quotient of unknowns takes effect once it is linear.
module CLP.R (CFloat, minimumFor, maximumFor, minimize, maximize) where

import CLPR ((+.), (-.), (*.), (/.), (<.), (<=.), (>.), (>=.))
import qualified CLPR

--- A float that may be constrained.
data CFloat = CF Float

-- `=:=` is the constraint. This waits for both values.
instance Eq CFloat where
  CF x == CF y = x == y

-- The four comparisons are constraints: each is `True`, or has no value. The rest wait for both values.
instance Ord CFloat where
  CF x < CF y           = x <. y
  CF x <= CF y          = x <=. y
  CF x > CF y           = x >. y
  CF x >= CF y          = x >=. y
  compare (CF x) (CF y) = compare x y
  min (CF x) (CF y)     = CF (min x y)
  max (CF x) (CF y)     = CF (max x y)

instance Show CFloat where
  showsPrec precedence (CF x) = showsPrec precedence x

instance Num CFloat where
  CF x + CF y = strictly (x +. y)
  CF x - CF y = strictly (x -. y)
  CF x * CF y = strictly (x *. y)
  negate (CF x) = strictly (0 -. x)
  abs (CF x)    = CF (abs x)
  signum (CF x) = CF (signum x)
  fromInt n     = CF (fromInt n)

instance Fractional CFloat where
  CF x / CF y = strictly (x /. y)
  fromFloat x = CF x

instance Real CFloat where
  toFloat (CF x) = x

strictly :: Float -> CFloat
strictly x = CF $! x

--- An argument that satisfies the constraint, and for which the objective is least, or greatest. It raises an error
--- if the objective has no bound or a constraint is not linear, and fails if the bound cannot be reached.
minimumFor, maximumFor :: (a -> Bool) -> (a -> CFloat) -> a
minimumFor constraint objective = CLPR.minimumFor constraint (toFloat . objective)
maximumFor constraint objective = CLPR.maximumFor constraint (toFloat . objective)

--- `minimumFor` and `maximumFor`, as constraints on the last argument.
minimize, maximize :: Data a => (a -> Bool) -> (a -> CFloat) -> a -> Bool
minimize constraint objective x = minimumFor constraint objective =:= x
maximize constraint objective x = maximumFor constraint objective =:= x
