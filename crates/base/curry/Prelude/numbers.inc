-- Numbers: the numeric classes, and their instances for `Int` and `Float`.

--- Numbers. An integer literal `n` means `fromInt n`. An instance defines `-` or `negate`, and all the rest.
class Num a where
  --- The sum.
  (+) :: a -> a -> a

  --- The difference.
  (-) :: a -> a -> a
  x - y = x + negate y

  --- The product.
  (*) :: a -> a -> a

  --- The number with the other sign: what `-x` means.
  negate :: a -> a
  negate x = 0 - x

  --- The magnitude.
  abs :: a -> a

  --- The sign, as -1, 0 or 1.
  signum :: a -> a

  --- A whole number, as a number of this type.
  fromInt :: Int -> a

--- Numbers with division. A literal with a point means `fromFloat x`. An instance defines `/` or `recip`.
class Num a => Fractional a where
  --- The quotient.
  (/) :: a -> a -> a
  x / y = x * recip y

  --- One divided by the number.
  recip :: a -> a
  recip x = 1 / x

  --- A `Float`, as a number of this type.
  fromFloat :: Float -> a

--- Numbers that lie on the real line.
class (Num a, Ord a) => Real a where
  --- The number as a `Float`.
  toFloat :: a -> Float

--- Whole numbers. `div` rounds down and `quot` towards zero; `mod` and `rem` are their remainders.
class (Enum a, Real a) => Integral a where
  --- The quotient, rounded down.
  div :: a -> a -> a
  div x y = fst (divMod x y)

  --- The remainder of `div`. It has the sign of the divisor.
  mod :: a -> a -> a
  mod x y = snd (divMod x y)

  --- The quotient, rounded towards zero.
  quot :: a -> a -> a
  quot x y = fst (quotRem x y)

  --- The remainder of `quot`. It has the sign of the dividend.
  rem :: a -> a -> a
  rem x y = snd (quotRem x y)

  --- `div` and `mod` at once.
  divMod :: a -> a -> (a, a)

  --- `quot` and `rem` at once.
  quotRem :: a -> a -> (a, a)

  --- The number as an `Int`.
  toInt :: a -> Int

--- Numbers that can be rounded.
class (Fractional a, Real a) => RealFrac a where
  --- The whole part and the rest, both with the sign of the argument.
  properFraction :: Integral b => a -> (b, a)

  --- The nearest whole number towards zero.
  truncate :: Integral b => a -> b
  truncate x = fst (properFraction x)

  --- The nearest whole number, and the even one of two that are equally near.
  round :: Integral b => a -> b
  round x = case properFraction x of
    (whole, rest)
      | abs rest < 0.5 || (abs rest == 0.5 && even whole) -> whole
      | rest < 0  -> whole - 1
      | otherwise -> whole + 1

  --- The nearest whole number that is not less.
  ceiling :: Integral b => a -> b
  ceiling x = case properFraction x of
    (whole, rest) -> if rest > 0 then whole + 1 else whole

  --- The nearest whole number that is not greater.
  floor :: Integral b => a -> b
  floor x = case properFraction x of
    (whole, rest) -> if rest < 0 then whole - 1 else whole

--- Numbers with roots, logarithms, and trigonometric and hyperbolic functions.
class Fractional a => Floating a where
  --- The ratio of a circle's circumference to its diameter.
  pi :: a

  --- Euler's number to a power.
  exp :: a -> a

  --- The natural logarithm.
  log :: a -> a

  --- The square root.
  sqrt :: a -> a
  sqrt x = x ** 0.5

  --- A number to a power, which need not be whole.
  (**) :: a -> a -> a
  x ** y = exp (log x * y)

  --- The logarithm of the second number, with the first as its base.
  logBase :: a -> a -> a
  logBase base x = log x / log base

  --- The sine of an angle in radians.
  sin :: a -> a

  --- The cosine of an angle in radians.
  cos :: a -> a

  --- The tangent of an angle in radians.
  tan :: a -> a
  tan x = sin x / cos x

  --- The angle with this sine, from -pi/2 to pi/2.
  asin :: a -> a

  --- The angle with this cosine, from 0 to pi.
  acos :: a -> a

  --- The angle with this tangent, from -pi/2 to pi/2.
  atan :: a -> a

  --- The hyperbolic sine.
  sinh :: a -> a

  --- The hyperbolic cosine.
  cosh :: a -> a

  --- The hyperbolic tangent.
  tanh :: a -> a
  tanh x = sinh x / cosh x

  --- The inverse of `sinh`.
  asinh :: a -> a

  --- The inverse of `cosh` that is not negative.
  acosh :: a -> a

  --- The inverse of `tanh`.
  atanh :: a -> a

--- Whether two divides the number.
even :: Integral a => a -> Bool
even n = n `rem` 2 == 0

--- Whether two does not divide the number.
odd :: Integral a => a -> Bool
odd n = n `rem` 2 /= 0

--- A whole power. A negative exponent raises an error.
(^) :: (Num a, Integral b) => a -> b -> a
x ^ exponent
  | n > 0     = positivePower x n
  | n == 0    = 1
  | otherwise = error "Negative exponent"
 where n = toInt exponent

positivePower :: Num a => a -> Int -> a
positivePower x n
  | n == 1    = x
  | even n    = positivePower (x * x) (n `quot` 2)
  | otherwise = timesPower x (x * x) (n `quot` 2)

-- The squares are multiplied in from the smallest upwards, which decides the last digit of a float.
timesPower :: Num a => a -> a -> Int -> a
timesPower sofar x n
  | n == 1    = x * sofar
  | even n    = timesPower sofar (x * x) (n `quot` 2)
  | otherwise = timesPower (x * sofar) (x * x) (n `quot` 2)

--- Converts a whole number to any type of numbers.
fromIntegral :: (Integral a, Num b) => a -> b
fromIntegral n = fromInt (toInt n)

--- Converts a real number to any type with division.
realToFrac :: (Real a, Fractional b) => a -> b
realToFrac x = fromFloat (toFloat x)

instance Num Int where
  x + y = primIntAdd x y
  x - y = primIntSub x y
  x * y = primIntMul x y
  negate x = primIntSub 0 x
  abs x    = if primIntLt x 0 then primIntSub 0 x else x
  signum x
    | primIntLt 0 x = 1
    | primIntEq x 0 = 0
    | otherwise     = primIntSub 0 1
  fromInt n = n

instance Real Int where
  toFloat n = primIntToFloat n

instance Integral Int where
  div x y     = primIntDiv x y
  mod x y     = primIntMod x y
  quot x y    = primIntQuot x y
  rem x y     = primIntRem x y
  divMod x y  = (primIntDiv x y, primIntMod x y)
  quotRem x y = (primIntQuot x y, primIntRem x y)
  toInt n = n

instance Num Float where
  x + y = primFloatAdd x y
  x - y = primFloatSub x y
  x * y = primFloatMul x y
  negate x = primFloatNegate x
  abs x    = primFloatAbs x
  signum x
    | primFloatLt 0.0 x = 1.0
    | primFloatLt x 0.0 = primFloatNegate 1.0
    | otherwise         = x
  fromInt n = primIntToFloat n

instance Fractional Float where
  x / y = primFloatDiv x y
  recip x     = primFloatDiv 1.0 x
  fromFloat x = x

instance Real Float where
  toFloat x = x

instance RealFrac Float where
  properFraction x = (fromInt whole, x - primIntToFloat whole)
   where whole = wholePart x
  truncate x = fromInt (wholePart x)
  round x    = fromInt (roundFloat x)
  ceiling x = fromInt (if primIntToFloat whole < x then whole + 1 else whole)
   where whole = wholePart x
  floor x = fromInt (if primIntToFloat whole > x then whole - 1 else whole)
   where whole = wholePart x

-- An infinity or a NaN minus itself is a NaN, which equals nothing.
wholePart :: Float -> Int
wholePart x
  | primFloatEq (primFloatSub x x) 0.0 = primFloatTruncate x
  | otherwise = error (hostShowFloat x ++ " has no whole part")

roundFloat :: Float -> Int
roundFloat x
  | distance < 0.5 || (distance == 0.5 && even whole) = whole
  | x < 0.0   = whole - 1
  | otherwise = whole + 1
 where
  whole    = wholePart x
  distance = abs (x - primIntToFloat whole)

instance Floating Float where
  pi = 3.141592653589793
  exp x  = primFloatExp x
  log x  = primFloatLog x
  sqrt x = primFloatSqrt x
  x ** y = primFloatPow x y
  sin x   = primFloatSin x
  cos x   = primFloatCos x
  tan x   = primFloatTan x
  asin x  = primFloatAsin x
  acos x  = primFloatAcos x
  atan x  = primFloatAtan x
  sinh x  = primFloatSinh x
  cosh x  = primFloatCosh x
  tanh x  = primFloatTanh x
  asinh x = primFloatAsinh x
  acosh x = primFloatAcosh x
  atanh x = primFloatAtanh x

primIntAdd, primIntSub, primIntMul, primIntDiv, primIntMod, primIntQuot, primIntRem :: Int -> Int -> Int
primIntAdd external
primIntSub external
primIntMul external
primIntDiv external
primIntMod external
primIntQuot external
primIntRem external

primIntToFloat :: Int -> Float
primIntToFloat external

primFloatTruncate :: Float -> Int
primFloatTruncate external

primFloatAdd, primFloatSub, primFloatMul, primFloatDiv, primFloatPow :: Float -> Float -> Float
primFloatAdd external
primFloatSub external
primFloatMul external
primFloatDiv external
primFloatPow external

primFloatNegate, primFloatAbs, primFloatSqrt, primFloatExp, primFloatLog :: Float -> Float
primFloatNegate external
primFloatAbs external
primFloatSqrt external
primFloatExp external
primFloatLog external

primFloatSin, primFloatCos, primFloatTan, primFloatAsin, primFloatAcos, primFloatAtan :: Float -> Float
primFloatSin external
primFloatCos external
primFloatTan external
primFloatAsin external
primFloatAcos external
primFloatAtan external

primFloatSinh, primFloatCosh, primFloatTanh, primFloatAsinh, primFloatAcosh, primFloatAtanh :: Float -> Float
primFloatSinh external
primFloatCosh external
primFloatTanh external
primFloatAsinh external
primFloatAcosh external
primFloatAtanh external
