--- The standard prelude, which every module imports unless it says otherwise.
---
--- Operations are defined by flexible rules wherever that makes sense, so that narrowing can run them backwards.
--- Outside its domain an operation has no value, unless its comment says that it raises an error.
module Prelude
  ( -- Types
    Bool (..), Char, Int, Float, Ordering (..), Maybe (..), Either (..), IO, IOError (..)
  , String, FilePath, ShowS, ReadS, Success, DET
    -- Classes
  , Data (..), Eq ((==), (/=)), Ord (..), Bounded (..), Enum (..), Show (..), Read (..)
  , Num (..), Fractional (..), Real (..), Integral (..), RealFrac (..), Floating (..)
  , Monoid (..), Functor (..), Applicative (..), Alternative (..), Monad (..), MonadFail (..)
    -- Functions, Booleans and tuples
  , (.), ($), id, const, flip, until, apply, asTypeOf, PEVAL
  , (&&), (||), not, otherwise, ifThenElse, maybe, either, fst, snd, curry, uncurry
    -- Evaluation
  , seq, ($!), ($!!), ($#), ($##), ensureNotFree, ensureSpine, normalForm, groundNormalForm, error
    -- Logic
  , (?), anyOf, failed, unknown, (/==), (=:=), (=:<=), (=:<<=), constrEq, (&), (&>), cond, solve, success, doSolve
    -- Numbers
  , even, odd, (^), fromIntegral, realToFrac
    -- Characters and strings
  , ord, chr, isUpper, isLower, isAlpha, isDigit, isAlphaNum, isBinDigit, isOctDigit, isHexDigit, isSpace
  , lines, unlines, words, unwords, eqString
    -- Lists
  , head, tail, null, (++), length, (!!), map, filter, foldl, foldl1, foldr, foldr1, concat, concatMap, reverse
  , and, or, any, all, elem, notElem, lookup, iterate, repeat, replicate
  , take, drop, splitAt, takeWhile, dropWhile, span, break, zip, zip3, zipWith, zipWith3, unzip, unzip3
    -- Monads
  , (<$>), (=<<), ap, liftM2, sequence, sequence_, mapM, mapM_
    -- Text
  , shows, showChar, showString, showParen, showTuple, reads, read, readParen, lex
    -- Input and output
  , getChar, getLine, putChar, putStr, putStrLn, print, readFile, writeFile, appendFile, userError, ioError, catch
  ) where

infixr 9 .
infixl 7 *, /, `div`, `mod`, `quot`, `rem`
infixl 6 +, -
infixr 5 ++, `thenBy`
infix  4 ==, /=, <, <=, >, >=, ===, /==, =:=, =:<=, =:<<=, `elem`, `notElem`
infixl 4 <$, <$>, <*>, <*, *>
infixl 3 <|>
infixr 3 &&
infixr 2 ||
infixl 1 >>, >>=
infixr 1 =<<
infixr 0 $, $!, $!!, $#, $##, `seq`, &, &>, ?

--- Whole numbers of any size.
external data Int

--- IEEE double-precision numbers.
external data Float

--- Unicode code points.
external data Char

data Bool = False | True
  deriving (Eq, Ord, Bounded, Enum, Show, Read)

data Ordering = LT | EQ | GT
  deriving (Eq, Ord, Bounded, Enum, Show, Read)

data Maybe a = Nothing | Just a
  deriving (Eq, Ord, Show, Read)

data Either a b = Left a | Right b
  deriving (Eq, Ord, Show, Read)

type String = [Char]

--- The former type of constraints.
type Success = Bool

--- Marks a result type of which only one value is wanted, when default rules are switched on.
type DET a = a

--- Function composition.
(.) :: (b -> c) -> (a -> b) -> a -> c
(.) f g x = f (g x)

--- Application, with the lowest precedence.
($) :: (a -> b) -> a -> b
f $ x = f x

--- Applies a function to an argument.
apply :: (a -> b) -> a -> b
apply f x = f x

--- The identity.
id :: a -> a
id x = x

--- Ignores its second argument.
const :: a -> b -> a
const x _ = x

--- `const`, for two arguments of one type.
asTypeOf :: a -> a -> a
asTypeOf x _ = x

--- Swaps the arguments of a function.
flip :: (a -> b -> c) -> b -> a -> c
flip f x y = f y x

--- Applies a step until its result passes a test.
until :: (a -> Bool) -> (a -> a) -> a -> a
until done step x = if done x then x else until done step (step x)

--- The identity. It marks an expression for a partial evaluator.
PEVAL :: a -> a
PEVAL x = x

--- Conjunction, from left to right.
(&&) :: Bool -> Bool -> Bool
True  && b = b
False && _ = False

--- Disjunction, from left to right.
(||) :: Bool -> Bool -> Bool
True  || _ = True
False || b = b

--- Negation.
not :: Bool -> Bool
not True  = False
not False = True

--- `True`, for the last guard.
otherwise :: Bool
otherwise = True

--- `if` as a function. It waits for its condition.
ifThenElse :: Bool -> a -> a -> a
ifThenElse condition x y = if condition then x else y

--- A default for `Nothing`, or a function of what `Just` holds.
maybe :: b -> (a -> b) -> Maybe a -> b
maybe absent _ Nothing  = absent
maybe _      f (Just x) = f x

--- Applies the first function to a `Left` and the second to a `Right`.
either :: (a -> c) -> (b -> c) -> Either a b -> c
either f _ (Left x)  = f x
either _ g (Right y) = g y

--- The first component of a pair.
fst :: (a, b) -> a
fst (x, _) = x

--- The second component of a pair.
snd :: (a, b) -> b
snd (_, y) = y

--- Makes a function on pairs take two arguments.
curry :: ((a, b) -> c) -> a -> b -> c
curry f x y = f (x, y)

--- Makes a function of two arguments take a pair.
uncurry :: (a -> b -> c) -> (a, b) -> c
uncurry f (x, y) = f x y

-- Logic and evaluation: choice, unification, concurrent conjunction, and strict application.

--- Types without functions inside. Instances are always derived.
class Data a where
  --- Structural equality. It narrows free variables.
  (===) :: a -> a -> Bool
  --- A choice among all values of the type.
  aValue :: a

--- The negation of `===`.
(/==) :: Data a => a -> a -> Bool
x /== y = not (x === y)

instance Data Int where
  x === y = primIntEq x y
  aValue = 0 ? anyPositive ? negate anyPositive

anyPositive :: Int
anyPositive = 1 ? 2 * anyPositive + (0 ? 1)

instance Data Char where
  x === y = primCharEq x y
  aValue = anyOf [minBound .. maxBound]

-- Floats are too many to list in any useful order.
instance Data Float where
  x === y = primFloatEq x y
  aValue = unknown

--- Choice: has the values of both arguments.
(?) :: a -> a -> a
x ? _ = x
_ ? y = y

--- A choice among the elements of a list.
anyOf :: [a] -> a
anyOf (x : xs) = x ? anyOf xs

--- Has no value.
failed :: a
failed external

--- A fresh free variable.
unknown :: Data a => a
unknown = let x free in x

--- Unification: `True` if both sides evaluate to terms that binding variables makes equal. It is never `False`.
(=:=) :: Data a => a -> a -> Bool
x =:= y = primUnify x y

--- Another name for `=:=`.
constrEq :: a -> a -> Bool
constrEq x y = primUnify x y

--- Matches a functional pattern: binds the variables on the left to parts of the right, without evaluating those.
(=:<=) :: Data a => a -> a -> Bool
pattern =:<= x = primUnifyPattern pattern x

--- `=:<=`, for a pattern in which no variable occurs twice.
(=:<<=) :: Data a => a -> a -> Bool
pattern =:<<= x = primUnifyPattern pattern x

--- Concurrent conjunction: while one side waits for a variable, the other goes on.
(&) :: Bool -> Bool -> Bool
a & b = fcase primBeside a b of
  True  -> b
  False -> b `seq` False

--- The second argument, if the first can be made `True`.
(&>) :: Bool -> a -> a
True &> x = x

--- Another name for `&>`.
cond :: Bool -> a -> a
cond True x = x

--- Has a value only where its argument is `True`.
solve :: Bool -> Bool
solve True = True

--- The constraint that always holds.
success :: Bool
success = True

--- Solves a constraint as an action. Later actions see its bindings.
doSolve :: Bool -> IO ()
doSolve constraint = constraint &> return ()

--- Evaluates the first argument to head normal form, and is the second.
seq :: a -> b -> b
seq external

--- Applies a function to the head normal form of its argument.
($!) :: (a -> b) -> a -> b
f $! x = x `seq` f x

--- Applies a function to the normal form of its argument.
($!!) :: (a -> b) -> a -> b
f $!! x = f $! primNormalForm x

--- Like `$!`, and waits while the argument is an unbound variable.
($#) :: (a -> b) -> a -> b
f $# x = f $! primEnsureNotFree x

--- Like `$!!`, and waits while the argument holds an unbound variable.
($##) :: (a -> b) -> a -> b
f $## x = f $! primGroundNormalForm x

--- Its argument, once that is not an unbound variable.
ensureNotFree :: a -> a
ensureNotFree x = primEnsureNotFree x

--- The same list, but each cell waits until it is bound instead of being narrowed.
ensureSpine :: [a] -> [a]
ensureSpine list = case list of
  []     -> []
  x : xs -> x : ensureSpine xs

--- Its argument, completely evaluated.
normalForm :: a -> a
normalForm x = primNormalForm x

--- Its argument, completely evaluated, once every variable in it is bound.
groundNormalForm :: a -> a
groundNormalForm x = primGroundNormalForm x

--- Raises a `UserError`. Unlike a failure, it ends the whole search unless it is caught.
error :: String -> a
error message = primRaise (UserError message)

-- The tree of an expression's choices, as `primChoiceTree` builds it.
data Choices a = ChoiceValue a | ChoiceFailure | ChoiceFork (Choices a) (Choices a)

primUnify, primUnifyPattern :: a -> a -> Bool
primUnify external
primUnifyPattern external

primBeside :: Bool -> Bool -> Bool
primBeside external

primEnsureNotFree, primNormalForm, primGroundNormalForm :: a -> a
primEnsureNotFree external
primNormalForm external
primGroundNormalForm external

primRaise :: IOError -> a
primRaise external

-- Comparison: equality, order and bounds.

--- Types with an equality. An instance defines `==` or `/=`.
class Eq a where
  (==), (/=) :: a -> a -> Bool
  x == y = not (x /= y)
  x /= y = not (x == y)

  -- Whether `==` is exactly structural, so that unification may stand in for it where only `True` is of use.
  -- It never evaluates its argument.
  structuralEq :: a -> Bool
  structuralEq _ = False

--- Ordered types. An instance defines `compare` or `<=`.
class Eq a => Ord a where
  compare :: a -> a -> Ordering
  compare x y | x == y    = EQ
              | x <= y    = LT
              | otherwise = GT

  (<), (>), (<=), (>=) :: a -> a -> Bool
  x <  y = isLess (compare x y)
  x >  y = isGreater (compare x y)
  x <= y = not (isGreater (compare x y))
  x >= y = y <= x

  min, max :: a -> a -> a
  min x y = if x <= y then x else y
  max x y = if x >= y then x else y

--- Types with a least and a greatest value.
class Bounded a where
  minBound, maxBound :: a

isLess, isGreater :: Ordering -> Bool
isLess ordering = case ordering of
  LT -> True
  _  -> False
isGreater ordering = case ordering of
  GT -> True
  _  -> False

-- The first ordering, with the second to break a tie.
thenBy :: Ordering -> Ordering -> Ordering
thenBy LT _    = LT
thenBy EQ next = next
thenBy GT _    = GT

instance Eq Int where
  x == y = primIntEq x y
  x /= y = not (primIntEq x y)
  structuralEq _ = True

instance Ord Int where
  compare x y | primIntLt x y = LT
              | primIntEq x y = EQ
              | otherwise     = GT
  x <  y = primIntLt x y
  x <= y = primIntLe x y
  x >  y = not (primIntLe x y)
  x >= y = not (primIntLt x y)
  min x y = if primIntLe x y then x else y
  max x y = if primIntLt x y then y else x

instance Eq Char where
  x == y = primCharEq x y
  x /= y = not (primCharEq x y)
  structuralEq _ = True

instance Ord Char where
  compare x y | primCharLt x y = LT
              | primCharEq x y = EQ
              | otherwise      = GT
  x <  y = primCharLt x y
  x <= y = primCharLe x y
  x >  y = not (primCharLe x y)
  x >= y = not (primCharLt x y)
  min x y = if primCharLe x y then x else y
  max x y = if primCharLt x y then y else x

instance Bounded Char where
  minBound = '\0'
  maxBound = '\1114111'

instance Eq Float where
  x == y = primFloatEq x y
  x /= y = not (primFloatEq x y)
  structuralEq _ = True

-- Every comparison with NaN is false, so `>` is not the negation of `<=`. The left operand is still evaluated first.
instance Ord Float where
  compare x y | primFloatLt x y = LT
              | primFloatEq x y = EQ
              | otherwise       = GT
  x <  y = primFloatLt x y
  x <= y = primFloatLe x y
  x >  y = x `seq` primFloatLt y x
  x >= y = x `seq` primFloatLe y x
  min x y = if primFloatLe x y then x else y
  max x y = if primFloatLe x y then y else x

instance Eq a => Eq [a] where
  xs == ys = equalLists xs ys
  structuralEq xs = structuralEq (head xs)

equalLists :: Eq a => [a] -> [a] -> Bool
equalLists []       []       = True
equalLists []       (_ : _)  = False
equalLists (_ : _)  []       = False
equalLists (x : xs) (y : ys) = x == y && equalLists xs ys

instance Ord a => Ord [a] where
  compare xs ys = compareLists xs ys
  xs >= ys = not (isLess (compareLists xs ys))

compareLists :: Ord a => [a] -> [a] -> Ordering
compareLists []       []       = EQ
compareLists []       (_ : _)  = LT
compareLists (_ : _)  []       = GT
compareLists (x : xs) (y : ys) = compare x y `thenBy` compareLists xs ys

primIntEq, primIntLt, primIntLe :: Int -> Int -> Bool
primIntEq external
primIntLt external
primIntLe external

primCharEq, primCharLt, primCharLe :: Char -> Char -> Bool
primCharEq external
primCharLt external
primCharLe external

primFloatEq, primFloatLt, primFloatLe :: Float -> Float -> Bool
primFloatEq external
primFloatLt external
primFloatLe external

-- Numbers: the numeric classes, and their instances for `Int` and `Float`.

--- Numbers. An integer literal `n` means `fromInt n`. An instance defines `-` or `negate`, and all the rest.
class Num a where
  (+), (-), (*) :: a -> a -> a
  x - y = x + negate y

  negate, abs, signum :: a -> a
  negate x = 0 - x

  fromInt :: Int -> a

--- Numbers with division. A literal with a point means `fromFloat x`. An instance defines `/` or `recip`.
class Num a => Fractional a where
  (/) :: a -> a -> a
  x / y = x * recip y

  recip :: a -> a
  recip x = 1 / x

  fromFloat :: Float -> a

--- Numbers that lie on the real line.
class (Num a, Ord a) => Real a where
  toFloat :: a -> Float

--- Whole numbers. `div` rounds down and `quot` towards zero; `mod` and `rem` are their remainders.
class (Enum a, Real a) => Integral a where
  div, mod, quot, rem :: a -> a -> a
  div  x y = fst (divMod x y)
  mod  x y = snd (divMod x y)
  quot x y = fst (quotRem x y)
  rem  x y = snd (quotRem x y)

  divMod, quotRem :: a -> a -> (a, a)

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
    (whole, rest) | abs rest < 0.5 || (abs rest == 0.5 && even whole) -> whole
                  | rest < 0                                          -> whole - 1
                  | otherwise                                         -> whole + 1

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
  pi :: a

  exp, log, sqrt :: a -> a
  sqrt x = x ** 0.5

  (**), logBase :: a -> a -> a
  x ** y = exp (log x * y)
  logBase base x = log x / log base

  sin, cos, tan, asin, acos, atan :: a -> a
  tan x = sin x / cos x

  sinh, cosh, tanh, asinh, acosh, atanh :: a -> a
  tanh x = sinh x / cosh x

--- Whether two divides the number.
even :: Integral a => a -> Bool
even n = n `rem` 2 == 0

--- Whether two does not divide the number.
odd :: Integral a => a -> Bool
odd n = n `rem` 2 /= 0

--- A whole power. A negative exponent raises an error.
(^) :: (Num a, Integral b) => a -> b -> a
x ^ exponent | n > 0     = positivePower x n
             | n == 0    = 1
             | otherwise = error "Negative exponent"
  where n = toInt exponent

positivePower :: Num a => a -> Int -> a
positivePower x n | n == 1    = x
                  | even n    = positivePower (x * x) (n `quot` 2)
                  | otherwise = x * positivePower (x * x) (n `quot` 2)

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
  abs x = if primIntLt x 0 then primIntSub 0 x else x
  signum x | primIntLt 0 x = 1
           | primIntEq x 0 = 0
           | otherwise     = primIntSub 0 1
  fromInt n = n

instance Real Int where
  toFloat n = primIntToFloat n

instance Integral Int where
  div  x y = primIntDiv x y
  mod  x y = primIntMod x y
  quot x y = primIntQuot x y
  rem  x y = primIntRem x y
  divMod  x y = (primIntDiv x y, primIntMod x y)
  quotRem x y = (primIntQuot x y, primIntRem x y)
  toInt n = n

instance Num Float where
  x + y = primFloatAdd x y
  x - y = primFloatSub x y
  x * y = primFloatMul x y
  negate x = primFloatNegate x
  abs x = primFloatAbs x
  signum x | primFloatLt 0.0 x = 1.0
           | primFloatLt x 0.0 = primFloatNegate 1.0
           | otherwise         = x
  fromInt n = primIntToFloat n

instance Fractional Float where
  x / y = primFloatDiv x y
  recip x = primFloatDiv 1.0 x
  fromFloat x = x

instance Real Float where
  toFloat x = x

instance RealFrac Float where
  properFraction x = (fromInt whole, x - primIntToFloat whole)
    where whole = primFloatTruncate x
  truncate x = fromInt (primFloatTruncate x)
  round x = fromInt (roundFloat x)
  ceiling x = fromInt (if primIntToFloat whole < x then whole + 1 else whole)
    where whole = primFloatTruncate x
  floor x = fromInt (if primIntToFloat whole > x then whole - 1 else whole)
    where whole = primFloatTruncate x

roundFloat :: Float -> Int
roundFloat x | distance < 0.5 || (distance == 0.5 && even whole) = whole
             | x < 0.0                                           = whole - 1
             | otherwise                                         = whole + 1
  where
    whole    = primFloatTruncate x
    distance = abs (x - primIntToFloat whole)

instance Floating Float where
  pi = 3.141592653589793
  exp x = primFloatExp x
  log x = primFloatLog x
  sqrt x = primFloatSqrt x
  x ** y = primFloatPow x y
  sin x = primFloatSin x
  cos x = primFloatCos x
  tan x = primFloatTan x
  asin x = primFloatAsin x
  acos x = primFloatAcos x
  atan x = primFloatAtan x
  sinh x = primFloatSinh x
  cosh x = primFloatCosh x
  tanh x = primFloatTanh x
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

-- Enumerations: what `[a ..]`, `[a, b ..]`, `[a .. z]` and `[a, b .. z]` mean.

--- Types whose values are numbered. An instance defines `toEnum` and `fromEnum`.
class Enum a where
  succ, pred :: a -> a
  succ x = toEnum (fromEnum x + 1)
  pred x = toEnum (fromEnum x - 1)

  toEnum   :: Int -> a
  fromEnum :: a -> Int

  enumFrom :: a -> [a]
  enumFrom first = map toEnum (intsFrom (fromEnum first))

  enumFromThen, enumFromTo :: a -> a -> [a]
  enumFromThen first second = map toEnum (intsFromThen (fromEnum first) (fromEnum second))
  enumFromTo first limit = map toEnum (intsFromTo (fromEnum first) (fromEnum limit))

  enumFromThenTo :: a -> a -> a -> [a]
  enumFromThenTo first second limit = map toEnum (intsFromThenTo (fromEnum first) (fromEnum second) (fromEnum limit))

instance Enum Int where
  succ n = primIntAdd n 1
  pred n = primIntSub n 1
  toEnum n = n
  fromEnum n = n
  enumFrom first = intsFrom first
  enumFromThen first second = intsFromThen first second
  enumFromTo first limit = intsFromTo first limit
  enumFromThenTo first second limit = intsFromThenTo first second limit

instance Enum Char where
  succ c | primCharLt c maxBound = primIntToChar (ord c + 1)
  pred c | primCharLt minBound c = primIntToChar (ord c - 1)
  toEnum n = chr n
  fromEnum c = primCharToInt c
  enumFrom first = [first .. maxBound]
  enumFromThen first second = [first, second .. if second >= first then maxBound else minBound]
  enumFromTo first limit = map primIntToChar (intsFromTo (ord first) (ord limit))
  enumFromThenTo first second limit = map primIntToChar (intsFromThenTo (ord first) (ord second) (ord limit))

-- Each number is computed with its cell, or a late one would be a long chain of additions.
intsFrom :: Int -> [Int]
intsFrom n = n `seq` (n : intsFrom (primIntAdd n 1))

intsFromThen :: Int -> Int -> [Int]
intsFromThen first second = intsFromBy first (primIntSub second first)

intsFromBy :: Int -> Int -> [Int]
intsFromBy n step = n `seq` (n : intsFromBy (primIntAdd n step) step)

intsFromTo :: Int -> Int -> [Int]
intsFromTo n limit = if primIntLe n limit then n : intsFromTo (primIntAdd n 1) limit else []

intsFromThenTo :: Int -> Int -> Int -> [Int]
intsFromThenTo first second limit
  | primIntLe first second = intsUpBy first (primIntSub second first) limit
  | otherwise              = intsDownBy first (primIntSub second first) limit

intsUpBy, intsDownBy :: Int -> Int -> Int -> [Int]
intsUpBy   n step limit = if primIntLe n limit then n : intsUpBy (primIntAdd n step) step limit else []
intsDownBy n step limit = if primIntLt n limit then [] else n : intsDownBy (primIntAdd n step) step limit

-- Lists.

--- The first element.
head :: [a] -> a
head (x : _) = x

--- All elements but the first.
tail :: [a] -> [a]
tail (_ : xs) = xs

--- Whether the list is empty.
null :: [a] -> Bool
null []      = True
null (_ : _) = False

--- One list after the other.
(++) :: [a] -> [a] -> [a]
[]       ++ ys = ys
(x : xs) ++ ys = x : (xs ++ ys)

--- The number of elements.
length :: [a] -> Int
length xs = lengthFrom 0 xs

lengthFrom :: Int -> [a] -> Int
lengthFrom n []       = n
lengthFrom n (_ : xs) = let m = primIntAdd n 1 in m `seq` lengthFrom m xs

--- The element at a position, counted from 0.
(!!) :: [a] -> Int -> a
(x : xs) !! n | primIntLt 0 n = xs !! primIntSub n 1
              | primIntEq n 0 = x

--- Applies a function to every element.
map :: (a -> b) -> [a] -> [b]
map _ []       = []
map f (x : xs) = f x : map f xs

--- The elements that pass a test.
filter :: (a -> Bool) -> [a] -> [a]
filter _ []       = []
filter p (x : xs) = if p x then x : filter p xs else filter p xs

--- Combines the elements from the left: `foldl f z [a, b] = f (f z a) b`.
foldl :: (b -> a -> b) -> b -> [a] -> b
foldl _ z []       = z
foldl f z (x : xs) = foldl f (f z x) xs

--- `foldl`, starting with the first element.
foldl1 :: (a -> a -> a) -> [a] -> a
foldl1 f (x : xs) = foldl f x xs

--- Combines the elements from the right: `foldr f z [a, b] = f a (f b z)`.
foldr :: (a -> b -> b) -> b -> [a] -> b
foldr _ z []       = z
foldr f z (x : xs) = f x (foldr f z xs)

--- `foldr`, starting with the last element.
foldr1 :: (a -> a -> a) -> [a] -> a
foldr1 _ [x]              = x
foldr1 f (x : xs@(_ : _)) = f x (foldr1 f xs)

--- All the lists, one after the other.
concat :: [[a]] -> [a]
concat []         = []
concat (xs : xss) = emit xs
  where
    emit []       = concat xss
    emit (y : ys) = y : emit ys

--- Maps every element to a list, and joins the lists.
concatMap :: (a -> [b]) -> [a] -> [b]
concatMap _ []       = []
concatMap f (x : xs) = emit (f x)
  where
    emit []       = concatMap f xs
    emit (y : ys) = y : emit ys

--- The elements in the opposite order.
reverse :: [a] -> [a]
reverse xs = reverseOnto [] xs

reverseOnto :: [a] -> [a] -> [a]
reverseOnto done []       = done
reverseOnto done (x : xs) = reverseOnto (x : done) xs

--- Whether all elements are `True`.
and :: [Bool] -> Bool
and []       = True
and (b : bs) = b && and bs

--- Whether some element is `True`.
or :: [Bool] -> Bool
or []       = False
or (b : bs) = b || or bs

--- Whether some element passes a test.
any :: (a -> Bool) -> [a] -> Bool
any _ []       = False
any p (x : xs) = p x || any p xs

--- Whether all elements pass a test.
all :: (a -> Bool) -> [a] -> Bool
all _ []       = True
all p (x : xs) = p x && all p xs

--- Whether a value occurs in a list.
elem :: Eq a => a -> [a] -> Bool
elem _ []       = False
elem x (y : ys) = x == y || elem x ys

--- Whether a value does not occur in a list.
notElem :: Eq a => a -> [a] -> Bool
notElem _ []       = True
notElem x (y : ys) = x /= y && notElem x ys

--- The value of the first pair that has the key.
lookup :: Eq a => a -> [(a, b)] -> Maybe b
lookup _   []               = Nothing
lookup key ((k, v) : pairs) = if key == k then Just v else lookup key pairs

--- The endless list `[x, f x, f (f x), ...]`.
iterate :: (a -> a) -> a -> [a]
iterate f x = x : iterate f (f x)

--- An endless list of one value.
repeat :: a -> [a]
repeat x = let xs = x : xs in xs

--- So many copies of one value.
replicate :: Int -> a -> [a]
replicate n x = if primIntLe n 0 then [] else x : replicate (primIntSub n 1) x

--- The first so many elements, or all if there are fewer.
take :: Int -> [a] -> [a]
take n list
  | primIntLe n 0 = []
  | otherwise     = fcase list of
      []     -> []
      x : xs -> x : take (primIntSub n 1) xs

--- What `take` leaves.
drop :: Int -> [a] -> [a]
drop n list
  | primIntLe n 0 = list
  | otherwise     = fcase list of
      []     -> []
      _ : xs -> drop (primIntSub n 1) xs

--- `take` and `drop` together.
splitAt :: Int -> [a] -> ([a], [a])
splitAt n xs = (take n xs, drop n xs)

--- The elements before the first that fails a test.
takeWhile :: (a -> Bool) -> [a] -> [a]
takeWhile _ []       = []
takeWhile p (x : xs) = if p x then x : takeWhile p xs else []

--- What `takeWhile` leaves.
dropWhile :: (a -> Bool) -> [a] -> [a]
dropWhile _ []            = []
dropWhile p list@(x : xs) = if p x then dropWhile p xs else list

--- `takeWhile` and `dropWhile` together, with one test of each element.
span :: (a -> Bool) -> [a] -> ([a], [a])
span _ []            = ([], [])
span p list@(x : xs) = if p x then (let (front, back) = span p xs in (x : front, back)) else ([], list)

--- Splits a list before the first element that passes a test.
break :: (a -> Bool) -> [a] -> ([a], [a])
break p xs = span (\x -> not (p x)) xs

--- Pairs up elements until either list ends.
zip :: [a] -> [b] -> [(a, b)]
zip xs ys = zipWith (,) xs ys

--- `zip` for three lists.
zip3 :: [a] -> [b] -> [c] -> [(a, b, c)]
zip3 xs ys zs = zipWith3 (,,) xs ys zs

--- Combines the elements at equal positions until either list ends.
zipWith :: (a -> b -> c) -> [a] -> [b] -> [c]
zipWith _ []       _        = []
zipWith _ (_ : _)  []       = []
zipWith f (x : xs) (y : ys) = f x y : zipWith f xs ys

--- `zipWith` for three lists.
zipWith3 :: (a -> b -> c -> d) -> [a] -> [b] -> [c] -> [d]
zipWith3 _ []       _        _        = []
zipWith3 _ (_ : _)  []       _        = []
zipWith3 _ (_ : _)  (_ : _)  []       = []
zipWith3 f (x : xs) (y : ys) (z : zs) = f x y z : zipWith3 f xs ys zs

--- The first components and the second components.
unzip :: [(a, b)] -> ([a], [b])
unzip []               = ([], [])
unzip ((x, y) : pairs) = let (xs, ys) = unzip pairs in (x : xs, y : ys)

--- `unzip` for triples.
unzip3 :: [(a, b, c)] -> ([a], [b], [c])
unzip3 []                    = ([], [], [])
unzip3 ((x, y, z) : triples) = let (xs, ys, zs) = unzip3 triples in (x : xs, y : ys, z : zs)

-- Characters and strings. The classes of letters and digits know only ASCII.

--- The code point of a character.
ord :: Char -> Int
ord c = primCharToInt c

--- The character with a code point, or else the nearest one.
chr :: Int -> Char
chr n | primIntLt n 0       = minBound
      | primIntLe n 1114111 = primIntToChar n
      | otherwise           = maxBound

isBetween :: Char -> Char -> Char -> Bool
isBetween low high c = primCharLe low c && primCharLe c high

--- Whether the character is one of `A` to `Z`.
isUpper :: Char -> Bool
isUpper c = isBetween 'A' 'Z' c

--- Whether the character is one of `a` to `z`.
isLower :: Char -> Bool
isLower c = isBetween 'a' 'z' c

--- Whether the character is an ASCII letter.
isAlpha :: Char -> Bool
isAlpha c = isLower c || isUpper c

--- Whether the character is a decimal digit.
isDigit :: Char -> Bool
isDigit c = isBetween '0' '9' c

--- Whether the character is an ASCII letter or digit.
isAlphaNum :: Char -> Bool
isAlphaNum c = isAlpha c || isDigit c

--- Whether the character is `0` or `1`.
isBinDigit :: Char -> Bool
isBinDigit c = isBetween '0' '1' c

--- Whether the character is an octal digit.
isOctDigit :: Char -> Bool
isOctDigit c = isBetween '0' '7' c

--- Whether the character is a hexadecimal digit, in either case.
isHexDigit :: Char -> Bool
isHexDigit c = isDigit c || isBetween 'a' 'f' c || isBetween 'A' 'F' c

--- Whether the character is white space, Unicode's wide spaces included.
isSpace :: Char -> Bool
isSpace c | primCharLe c ' '    = primCharEq c ' ' || isBetween '\t' '\r' c
          | primCharLt c '\160' = False
          | otherwise           = isWideSpace c

isWideSpace :: Char -> Bool
isWideSpace c = isBetween '\8192' '\8202' c || c `elem` "\160\5760\8239\8287\12288"

--- The lines of a text, without their line feeds.
lines :: String -> [String]
lines []           = []
lines text@(_ : _) = takeWhile (/= '\n') text : linesAfterFirst text

linesAfterFirst :: String -> [String]
linesAfterFirst []       = []
linesAfterFirst (c : cs) = if c == '\n' then lines cs else linesAfterFirst cs

--- Joins lines, with a line feed after each.
unlines :: [String] -> String
unlines []            = []
unlines (line : more) = line ++ '\n' : unlines more

--- The parts of a text that white space separates.
words :: String -> [String]
words []       = []
words (c : cs) = if isSpace c then words cs else (c : takeWhile (\d -> not (isSpace d)) cs) : wordsAfterFirst cs

wordsAfterFirst :: String -> [String]
wordsAfterFirst []       = []
wordsAfterFirst (c : cs) = if isSpace c then words cs else wordsAfterFirst cs

--- Joins words, with a space between them.
unwords :: [String] -> String
unwords []            = []
unwords (word : more) = word ++ spaced more
  where
    spaced []            = []
    spaced (next : rest) = ' ' : next ++ spaced rest

--- Equality of strings.
eqString :: String -> String -> Bool
eqString xs ys = equalLists xs ys

primCharToInt :: Char -> Int
primCharToInt external

primIntToChar :: Int -> Char
primIntToChar external

-- Monoids, functors and monads.

--- Types with an associative operation that has a neutral element.
class Monoid a where
  mempty  :: a
  mappend :: a -> a -> a

  mconcat :: [a] -> a
  mconcat xs = foldr mappend mempty xs

instance Monoid [a] where
  mempty = []
  mappend xs ys = xs ++ ys
  mconcat xss = concat xss

instance Monoid Ordering where
  mempty = EQ
  mappend first next = first `thenBy` next

instance Monoid a => Monoid (Maybe a) where
  mempty = Nothing
  mappend Nothing  other    = other
  mappend (Just x) Nothing  = Just x
  mappend (Just x) (Just y) = Just (mappend x y)

instance Monoid b => Monoid (a -> b) where
  mempty _ = mempty
  mappend f g x = mappend (f x) (g x)

--- Containers whose elements can be mapped.
class Functor f where
  fmap :: (a -> b) -> f a -> f b

  --- Replaces every element.
  (<$) :: a -> f b -> f a
  x <$ container = fmap (const x) container

--- Functors whose effects can be put in sequence. An instance defines `pure`, and `<*>` or `liftA2`.
class Functor f => Applicative f where
  pure :: a -> f a

  (<*>) :: f (a -> b) -> f a -> f b
  f <*> x = liftA2 id f x

  --- Both effects, with the second result.
  (*>) :: f a -> f b -> f b
  x *> y = (id <$ x) <*> y

  --- Both effects, with the first result.
  (<*) :: f a -> f b -> f a
  x <* y = liftA2 const x y

  liftA2 :: (a -> b -> c) -> f a -> f b -> f c
  liftA2 f x y = fmap f x <*> y

--- Applicative functors with alternatives, of which `empty` is the neutral one.
class Applicative f => Alternative f where
  empty :: f a
  (<|>) :: f a -> f a -> f a

  --- One or more repetitions.
  some :: f a -> f [a]
  some x = oneOrMore
    where oneOrMore = fmap (:) x <*> (oneOrMore <|> pure [])

  --- Any number of repetitions.
  many :: f a -> f [a]
  many x = anyNumber
    where anyNumber = (fmap (:) x <*> anyNumber) <|> pure []

--- Computations in which a later step may depend on an earlier result: what `do` means.
class Applicative m => Monad m where
  (>>=) :: m a -> (a -> m b) -> m b

  (>>) :: m a -> m b -> m b
  first >> next = first >>= \_ -> next

  return :: a -> m a
  return x = pure x

--- Monads in which a pattern of a `do` may fail to match.
class Monad m => MonadFail m where
  fail :: String -> m a

--- `fmap` as an operator.
(<$>) :: Functor f => (a -> b) -> f a -> f b
f <$> x = fmap f x

--- `>>=` with its arguments swapped.
(=<<) :: Monad m => (a -> m b) -> m a -> m b
f =<< m = m >>= f

--- `<*>` in terms of `>>=`.
ap :: Monad m => m (a -> b) -> m a -> m b
ap mf mx = mf >>= \f -> mx >>= \x -> return (f x)

--- Applies a function to the results of two computations.
liftM2 :: Monad m => (a -> b -> c) -> m a -> m b -> m c
liftM2 f mx my = mx >>= \x -> my >>= \y -> return (f x y)

--- Runs computations in order, and collects their results.
sequence :: Monad m => [m a] -> m [a]
sequence ms = mapM id ms

--- Runs computations in order.
sequence_ :: Monad m => [m a] -> m ()
sequence_ ms = mapM_ id ms

--- Runs a computation for each element, and collects the results.
mapM :: Monad m => (a -> m b) -> [a] -> m [b]
mapM _ []       = return []
mapM f (x : xs) = liftM2 (:) (f x) (mapM f xs)

--- Runs a computation for each element.
mapM_ :: Monad m => (a -> m b) -> [a] -> m ()
mapM_ _ []       = return ()
mapM_ f (x : xs) = f x >> mapM_ f xs

instance Functor [] where
  fmap f xs = map f xs

instance Applicative [] where
  pure x = [x]
  fs <*> xs = concatMap (\f -> map f xs) fs
  xs *> ys = concatMap (const ys) xs
  liftA2 f xs ys = concatMap (\x -> map (f x) ys) xs

instance Alternative [] where
  empty = []
  xs <|> ys = xs ++ ys

instance Monad [] where
  xs >>= f = concatMap f xs

instance MonadFail [] where
  fail _ = []

instance Functor Maybe where
  fmap _ Nothing  = Nothing
  fmap f (Just x) = Just (f x)

instance Applicative Maybe where
  pure x = Just x
  Nothing <*> _ = Nothing
  Just f  <*> x = fmap f x
  first *> next = first >> next

instance Alternative Maybe where
  empty = Nothing
  Nothing        <|> other = other
  found@(Just _) <|> _     = found

instance Monad Maybe where
  Nothing >>= _ = Nothing
  Just x  >>= f = f x

instance MonadFail Maybe where
  fail _ = Nothing

instance Functor (Either a) where
  fmap _ (Left problem) = Left problem
  fmap f (Right x)      = Right (f x)

instance Applicative (Either a) where
  pure x = Right x
  Left problem <*> _ = Left problem
  Right f      <*> x = fmap f x
  first *> next = first >> next

instance Monad (Either a) where
  Left problem >>= _ = Left problem
  Right x      >>= f = f x

instance Functor ((->) a) where
  fmap f g x = f (g x)

instance Applicative ((->) a) where
  pure x _ = x
  (<*>) f g x = f x (g x)

instance Monad ((->) a) where
  (>>=) f k x = k (f x) x

-- Showing values, in the syntax that `read` accepts.

--- A text that is still to be put in front of another, so that joining texts copies nothing.
type ShowS = String -> String

--- Types whose values have a text. An instance defines `show` or `showsPrec`.
class Show a where
  show :: a -> String
  show x = showsPrec 0 x ""

  --- The text for a place beside an operator of the given precedence. Application has precedence 10.
  showsPrec :: Int -> a -> ShowS
  showsPrec _ x rest = show x ++ rest

  --- How a list of this type is shown.
  showList :: [a] -> ShowS
  showList []       rest = '[' : ']' : rest
  showList (x : xs) rest = '[' : showsPrec 0 x (others xs)
    where
      others []       = ']' : rest
      others (y : ys) = ',' : showsPrec 0 y (others ys)

--- Puts the text of a value in front.
shows :: Show a => a -> ShowS
shows x rest = showsPrec 0 x rest

--- Puts a character in front.
showChar :: Char -> ShowS
showChar c rest = c : rest

--- Puts a string in front, as it is.
showString :: String -> ShowS
showString text rest = text ++ rest

--- Adds parentheses if the condition holds.
showParen :: Bool -> ShowS -> ShowS
showParen needed text rest = if needed then '(' : text (')' : rest) else text rest

--- Shows components between parentheses and commas.
showTuple :: [ShowS] -> ShowS
showTuple []               rest = '(' : ')' : rest
showTuple (first : others) rest = '(' : first (foldr (\text more -> ',' : text more) (')' : rest) others)

instance Show a => Show [a] where
  showsPrec _ xs rest = showList xs rest

instance Show Int where
  showsPrec precedence n rest = showsInt precedence n rest

showsInt :: Int -> Int -> ShowS
showsInt precedence n rest
  | primIntLe 0 n          = showsNatural n rest
  | primIntLt 6 precedence = '(' : '-' : showsNatural (negate n) (')' : rest)
  | otherwise              = '-' : showsNatural (negate n) rest

-- Dividing a long number by ten again and again would take quadratic time.
showsNatural :: Int -> ShowS
showsNatural n rest = if primIntLt n 1000000000000000000 then showsDigits n rest else hostShowInt n ++ rest

showsDigits :: Int -> ShowS
showsDigits n rest = digit `seq` (if primIntEq tens 0 then digit : rest else showsDigits tens (digit : rest))
  where
    tens  = primIntQuot n 10
    digit = primIntToChar (primIntAdd 48 (primIntSub n (primIntMul tens 10)))

instance Show Float where
  showsPrec precedence x rest = showParen (precedence > 6 && head text == '-') (text ++) rest
    where text = hostShowFloat (primEnsureNotFree x)

instance Show Char where
  showsPrec _ c rest = '\'' : (if c == '\'' then '\\' : c : '\'' : rest else showsLiteral c ('\'' : rest))
  showList text rest = '"' : showsQuoted text rest

showsQuoted :: String -> ShowS
showsQuoted []       rest = '"' : rest
showsQuoted (c : cs) rest
  | c == '"'  = '\\' : c : showsQuoted cs rest
  | otherwise = showsLiteral c (showsQuoted cs rest)

showsLiteral :: Char -> ShowS
showsLiteral c rest = if isBetween ' ' '~' c && c /= '\\' then c : rest else '\\' : showsEscape c rest

showsEscape :: Char -> ShowS
showsEscape c rest
  | c == '\\'             = c : rest
  | c > '\DEL'            = showsDigits (ord c) (apartFrom isDigit)
  | c == '\DEL'           = "DEL" ++ rest
  | c == '\SO'            = "SO" ++ apartFrom (== 'H')
  | isBetween '\a' '\r' c = escapeLetters !! (ord c - ord '\a') : rest
  | otherwise             = controlNames !! ord c ++ rest
  where
    apartFrom continues = case rest of
      next : _ | continues next -> '\\' : '&' : rest
      _                         -> rest

-- The escapes of the codes from 7 on.
escapeLetters :: String
escapeLetters = "abtnvfr"

-- The names of the codes from 0 on.
controlNames :: [String]
controlNames = words "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI"
            ++ words "DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US"

hostShowInt :: Int -> String
hostShowInt external

hostShowFloat :: Float -> String
hostShowFloat external

-- Reading values.

--- A parser: each way to read a value from the start of a text, with the text that remains.
type ReadS a = String -> [(a, String)]

--- Types whose values can be read from text.
class Read a where
  --- Reads a value that stands beside an operator of the given precedence.
  readsPrec :: Int -> ReadS a

  --- How a list of this type is read.
  readList :: ReadS [a]
  readList text = readsBracketed text

--- Reads a value from the start of a text.
reads :: Read a => ReadS a
reads text = readsPrec 0 text

--- The value that a whole text stands for. It fails if there is none.
read :: Read a => String -> a
read text = head [x | (x, rest) <- reads text, all isSpace rest]

--- Allows parentheses around what a parser reads, and requires them if the condition holds.
readParen :: Bool -> ReadS a -> ReadS a
readParen required parser text = if required then enclosed else parser text ++ enclosed
  where
    enclosed = [(x, rest) | inside <- after '(' text, (x, end) <- readParen False parser inside, rest <- after ')' end]

-- What follows a punctuation mark, if that comes next.
after :: Char -> String -> [String]
after mark text = case dropWhile isSpace text of
  c : rest | c == mark -> [rest]
  _                    -> []

-- Reads a punctuation mark and then a value.
readsAfter :: Read a => Char -> ReadS a
readsAfter mark text = concatMap reads (after mark text)

readsBracketed :: Read a => ReadS [a]
readsBracketed = readParen False $ \text ->
  [([], rest) | inside <- after '[' text, rest <- after ']' inside] ++ elements [] '[' text
  where
    elements earlier mark text = concatMap (more earlier) (readsAfter mark text)
    more earlier (x, text) = case after ']' text of
      rest : _ -> [(reverse (x : earlier), rest)]
      []       -> elements (x : earlier) ',' text

instance Read a => Read [a] where
  readsPrec _ text = readList text

instance Read Int where
  readsPrec _ = readsSigned natural
    where natural token = case token of
            '0' : x : digits@(_ : _) | x `elem` "xX" -> [digitsValue 16 digits]
                                     | x `elem` "oO" -> [digitsValue 8 digits]
            _ : _ | all isDigit token                -> [digitsValue 10 token]
            _                                        -> []

instance Read Float where
  readsPrec _ = readsSigned magnitude
    where magnitude token = case token of
            '0' : x : _ | x `elem` "xXoO" -> [primIntToFloat (read token)]
            c : _ | isDigit c || token == "NaN" || token == "Infinity" -> [hostReadFloat token]
            _ -> []

readsSigned :: Num a => (String -> [a]) -> ReadS a
readsSigned value = readParen False $ \text -> case lex text of
  [("-", digits)] -> [(negate x, rest) | (token, rest) <- lex digits, x <- value token]
  tokens          -> [(x, rest) | (token, rest) <- tokens, x <- value token]

instance Read Char where
  readsPrec _ = readParen False $ \text -> concatMap readsCharacterBody (after '\'' text)
  readList text = readParen False (concatMap (readsStringBody []) . after '"') text ++ readsBracketed text

-- Both start after the opening quote, and read the closing one.
readsCharacterBody :: ReadS Char
readsCharacterBody text = [(c, rest) | take 1 text /= "'", (c, '\'' : rest) <- readsLiteral text]

readsStringBody :: String -> ReadS String
readsStringBody earlier text = case text of
  '"' : rest                  -> [(reverse earlier, rest)]
  '\\' : '&' : rest           -> readsStringBody earlier rest
  '\\' : c : rest | isSpace c -> concatMap (readsStringBody earlier) (after '\\' rest)
  _                           -> case readsLiteral text of
    (c, rest) : _ -> readsStringBody (c : earlier) rest
    []            -> []

readsLiteral :: ReadS Char
readsLiteral text = case text of
  '\\' : escape -> readsEscape escape
  c : rest      -> [(c, rest)]
  []            -> []

readsEscape :: ReadS Char
readsEscape text = case text of
  '^' : c : rest | isBetween '@' '_' c -> [(chr (ord c - ord '@'), rest)]
  'x' : digits                         -> code (readsDigits 16 isHexDigit digits)
  'o' : digits                         -> code (readsDigits 8 isOctDigit digits)
  c : rest | c `elem` "\\\"'"          -> [(c, rest)]
           | isDigit c                 -> code (readsDigits 10 isDigit text)
           | isLower c                 -> [(meant, rest) | (letter, meant) <- zip escapeLetters ['\a' ..], letter == c]
  -- SOH comes before SO, so the first name that matches is the longest.
  _ -> take 1 [(c, drop (length name) text) | (name, c) <- names, take (length name) text == name]
 where
  code parses = [(chr n, rest) | (n, rest) <- parses, n <= ord maxBound]
  names = zip controlNames ['\0' ..] ++ [("SP", ' '), ("DEL", '\DEL')]

-- Reads one or more digits in a radix.
readsDigits :: Int -> (Char -> Bool) -> ReadS Int
readsDigits radix isValid text = case takeWhile isValid text of
  []     -> []
  digits -> [(digitsValue radix digits, dropWhile isValid text)]

digitsValue :: Int -> String -> Int
digitsValue radix digits
  | null (drop 40 digits) = foldl (\n c -> n * radix + digitValue c) 0 digits
  | otherwise             = hostReadDigits radix digits

digitValue :: Char -> Int
digitValue c | c <= '9'  = ord c - ord '0'
             | c <= 'Z'  = ord c - ord 'A' + 10
             | otherwise = ord c - ord 'a' + 10

--- Reads one token after any white space. At the end of the text the token is empty.
lex :: ReadS String
lex text = case dropWhile isSpace text of
  [] -> [("", "")]
  start@(c : cs)
    | c `elem` "()[]{},;`" -> [([c], cs)]
    | isDigit c            -> [splitAt (numberLength start) start]
    | c == '\''            -> [splitAt (1 + quotedLength c cs) start | _ <- readsCharacterBody cs]
    | c == '"'             -> [splitAt (1 + quotedLength c cs) start | _ <- readsStringBody [] cs]
    | isNameStart c        -> [(takeWhile isNamePart start, dropWhile isNamePart start)]
    | isSymbol c           -> [(takeWhile isSymbol start, dropWhile isSymbol start)]
    | otherwise            -> []
 where
  isNameStart c = isAlpha c || c == '_' || (c > '\DEL' && not (isSpace c))
  isNamePart c  = isNameStart c || isDigit c || c == '\''
  isSymbol c    = c `elem` "~!@#$%^&*+-=<>:?./|\\"

-- The length of the numeric literal at the start of a text.
numberLength :: String -> Int
numberLength text = case text of
  '0' : x : d : rest | x `elem` "xX" && isHexDigit d -> 3 + length (takeWhile isHexDigit rest)
                     | x `elem` "oO" && isOctDigit d -> 3 + length (takeWhile isOctDigit rest)
  _ -> digitsThen fraction text
 where
  digitsThen next cs = length (takeWhile isDigit cs) + next (dropWhile isDigit cs)
  fraction cs = case cs of
    '.' : d : rest | isDigit d -> 2 + digitsThen exponent rest
    _                          -> exponent cs
  exponent cs = case cs of
    e : d : rest     | e `elem` "eE" && isDigit d                  -> 2 + length (takeWhile isDigit rest)
    e : s : d : rest | e `elem` "eE" && s `elem` "+-" && isDigit d -> 3 + length (takeWhile isDigit rest)
    _                                                              -> 0

-- The length of a well-formed literal from after its opening quote.
quotedLength :: Char -> String -> Int
quotedLength quote text = case text of
  '\\' : '^' : _ : rest           -> 3 + quotedLength quote rest
  '\\' : c : rest     | isSpace c -> 3 + length (takeWhile isSpace rest) + quotedLength quote (head (after '\\' rest))
                      | otherwise -> 2 + quotedLength quote rest
  c : rest                        -> if c == quote then 1 else 1 + quotedLength quote rest

hostReadDigits :: Int -> String -> Int
hostReadDigits external

hostReadFloat :: String -> Float
hostReadFloat external

-- Input and output.
--
-- An action is a function of the world, and its effects are ordered by the cases that wait for `Done`. The world
-- cannot be copied, so before each effect `primSync` waits until only one branch of the search is left.

--- An action that may use the outside world and gives a result.
newtype IO a = IO (Bool -> Done a)

-- The box keeps the result lazy.
data Done a = Done a

--- The name of a file.
type FilePath = String

--- What `catch` handles.
data IOError
  = IOError String      -- ^ from the operating system
  | UserError String    -- ^ from `error`, `fail` or `userError`
  | FailError String    -- ^ an action had no value
  | NondetError String  -- ^ an action had more than one value
  deriving Eq

instance Show IOError where
  show (IOError message)     = "i/o error: " ++ message
  show (UserError message)   = "user error: " ++ message
  show (FailError message)   = "fail error: " ++ message
  show (NondetError message) = "nondet error: " ++ message

perform :: IO a -> Bool -> Done a
perform (IO action) world = action world

-- The entry of a program whose goal is an action.
runIO :: IO a -> a
runIO action = case perform action True of
  Done result -> case primSync True of
    Done _ -> result

instance Functor IO where
  fmap f action = IO (\world -> case perform action world of Done x -> Done (f x))

instance Applicative IO where
  pure x = IO (\_ -> Done x)
  f <*> x = ap f x
  first *> next = first >> next
  liftA2 f x y = liftM2 f x y

instance Alternative IO where
  empty = fail "mzero"
  first <|> second = first `catch` \_ -> second

instance Monad IO where
  action >>= next = IO (\world -> case perform action world of Done x -> perform (next x) world)
  action >> next  = IO (\world -> case perform action world of Done _ -> perform next world)
  return x = IO (\_ -> Done x)

instance MonadFail IO where
  fail message = ioError (UserError message)

instance Monoid a => Monoid (IO a) where
  mempty = return mempty
  mappend x y = liftM2 mappend x y

-- Makes an action of a primitive with an effect, whose operand stays unevaluated.
lazyEffect :: (a -> Done b) -> a -> IO b
lazyEffect primitive x = IO (\world -> case primSync world of Done _ -> primitive x)

-- Makes an action of a host function. The operands make their choices before the world is touched.
effect :: (a -> Done b) -> a -> IO b
effect function x = IO (\world -> primGroundNormalForm x `seq` perform (lazyEffect function x) world)

effect2 :: (a -> b -> Done c) -> a -> b -> IO c
effect2 function x y = IO (\world -> primGroundNormalForm x `seq` perform (effect (function x) y) world)

effect3 :: (a -> b -> c -> Done d) -> a -> b -> c -> IO d
effect3 function x y z = IO (\world -> primGroundNormalForm x `seq` perform (effect2 (function x) y z) world)

--- The error with a message of the program's own.
userError :: String -> IOError
userError message = UserError message

--- Raises an error.
ioError :: IOError -> IO a
ioError problem = effect primRaise problem

--- Runs an action, and the handler if the action raises an error or has no value. Nothing is undone.
catch :: IO a -> (IOError -> IO a) -> IO a
catch action handler = IO (\world -> primCatch action handler world)

-- The host's numbers for the standard streams.
inputStream, outputStream, errorStream :: Int
inputStream  = 0
outputStream = 1
errorStream  = 2

writeChar :: Int -> Char -> Bool -> Done ()
writeChar stream c world = primEnsureNotFree c `seq` (case primSync world of Done _ -> primPutChar stream c)

writeString :: Int -> String -> Bool -> Done ()
writeString stream text world = case text of
  []     -> Done ()
  c : cs -> case writeChar stream c world of
    Done _ -> writeString stream cs world

--- Reads a character from standard input. At the end of the input it raises an error.
getChar :: IO Char
getChar = effect hostGetChar inputStream

--- Reads a line from standard input, without its line end. At the end of the input it raises an error.
getLine :: IO String
getLine = effect hostGetLine inputStream

--- Writes a character to standard output.
putChar :: Char -> IO ()
putChar c = IO (writeChar outputStream c)

--- Writes a string to standard output, as it is computed.
putStr :: String -> IO ()
putStr text = IO (writeString outputStream text)

--- Writes a string and a line feed to standard output.
putStrLn :: String -> IO ()
putStrLn text = putStr text >> putChar '\n'

--- Writes a value's text and a line feed to standard output.
print :: Show a => a -> IO ()
print x = putStrLn (show x)

--- The text that a file holds now. Later changes to the file do not affect it.
readFile :: FilePath -> IO String
readFile path = effect hostOpenForReading path >>= readToEnd

-- A long text stays with the host, and enters the heap piece by piece.
readToEnd :: Int -> IO String
readToEnd stream = fmap (either id (piecesFrom 0)) (effect hostGetContents stream)
  where
    piecesFrom offset text = case hostTextPiece text offset of
      ([], _)       -> []
      (piece, next) -> piece ++ piecesFrom next text

--- Replaces the content of a file, or creates it.
writeFile :: FilePath -> String -> IO ()
writeFile path text = effect2 hostOpenDeferred path False >>= writeAndClose text

--- Adds to the end of a file, or creates it.
appendFile :: FilePath -> String -> IO ()
appendFile path text = effect2 hostOpenDeferred path True >>= writeAndClose text

writeAndClose :: String -> Int -> IO ()
writeAndClose text stream = IO (writeString stream text) >> effect hostClose stream

primSync :: Bool -> Done ()
primSync external

primCatch :: IO a -> (IOError -> IO a) -> Bool -> Done a
primCatch external

primPutChar :: Int -> Char -> Done ()
primPutChar external

hostGetChar :: Int -> Done Char
hostGetChar external

hostGetLine :: Int -> Done String
hostGetLine external

hostGetContents :: Int -> Done (Either String Int)
hostGetContents external

hostTextPiece :: Int -> Int -> (String, Int)
hostTextPiece external

hostOpenForReading :: FilePath -> Done Int
hostOpenForReading external

hostOpenDeferred :: FilePath -> Bool -> Done Int
hostOpenDeferred external

hostClose :: Int -> Done ()
hostClose external

-- Instances for unit and tuples.

instance Eq () where
  () == () = True
  structuralEq _ = True

instance Ord () where
  compare () () = EQ

instance Bounded () where
  minBound = ()
  maxBound = ()

instance Enum () where
  toEnum n | n == 0 = ()
  fromEnum () = 0
  enumFrom () = [()]
  enumFromThen () () = repeat ()

instance Monoid () where
  mempty = ()
  mappend _ _ = ()

instance Show () where
  showsPrec _ () rest = '(' : ')' : rest

instance Read () where
  readsPrec _ = readParen False $ \text -> [((), rest) | inside <- after '(' text, rest <- after ')' inside]

instance (Eq a, Eq b) => Eq (a, b) where
  (a, b) == (a', b') = a == a' && b == b'
  structuralEq ~(a, b) = structuralEq a && structuralEq b

instance (Eq a, Eq b, Eq c) => Eq (a, b, c) where
  (a, b, c) == (a', b', c') = a == a' && b == b' && c == c'
  structuralEq ~(a, b, c) = structuralEq a && structuralEq b && structuralEq c

instance (Eq a, Eq b, Eq c, Eq d) => Eq (a, b, c, d) where
  (a, b, c, d) == (a', b', c', d') = a == a' && b == b' && c == c' && d == d'
  structuralEq ~(a, b, c, d) = structuralEq a && structuralEq b && structuralEq c && structuralEq d

instance (Eq a, Eq b, Eq c, Eq d, Eq e) => Eq (a, b, c, d, e) where
  (a, b, c, d, e) == (a', b', c', d', e') = a == a' && b == b' && c == c' && d == d' && e == e'
  structuralEq ~(a, b, c, d, e) =
    structuralEq a && structuralEq b && structuralEq c && structuralEq d && structuralEq e

instance (Eq a, Eq b, Eq c, Eq d, Eq e, Eq f) => Eq (a, b, c, d, e, f) where
  (a, b, c, d, e, f) == (a', b', c', d', e', f') = a == a' && b == b' && c == c' && d == d' && e == e' && f == f'
  structuralEq ~(a, b, c, d, e, f) =
    structuralEq a && structuralEq b && structuralEq c && structuralEq d && structuralEq e && structuralEq f

instance (Ord a, Ord b) => Ord (a, b) where
  compare (a, b) (a', b') = compare a a' `thenBy` compare b b'

instance (Ord a, Ord b, Ord c) => Ord (a, b, c) where
  compare (a, b, c) (a', b', c') = compare a a' `thenBy` compare b b' `thenBy` compare c c'

instance (Ord a, Ord b, Ord c, Ord d) => Ord (a, b, c, d) where
  compare (a, b, c, d) (a', b', c', d') =
    compare a a' `thenBy` compare b b' `thenBy` compare c c' `thenBy` compare d d'

instance (Ord a, Ord b, Ord c, Ord d, Ord e) => Ord (a, b, c, d, e) where
  compare (a, b, c, d, e) (a', b', c', d', e') =
    compare a a' `thenBy` compare b b' `thenBy` compare c c' `thenBy` compare d d' `thenBy` compare e e'

instance (Bounded a, Bounded b) => Bounded (a, b) where
  minBound = (minBound, minBound)
  maxBound = (maxBound, maxBound)

instance (Bounded a, Bounded b, Bounded c) => Bounded (a, b, c) where
  minBound = (minBound, minBound, minBound)
  maxBound = (maxBound, maxBound, maxBound)

instance (Bounded a, Bounded b, Bounded c, Bounded d) => Bounded (a, b, c, d) where
  minBound = (minBound, minBound, minBound, minBound)
  maxBound = (maxBound, maxBound, maxBound, maxBound)

instance (Bounded a, Bounded b, Bounded c, Bounded d, Bounded e) => Bounded (a, b, c, d, e) where
  minBound = (minBound, minBound, minBound, minBound, minBound)
  maxBound = (maxBound, maxBound, maxBound, maxBound, maxBound)

instance (Monoid a, Monoid b) => Monoid (a, b) where
  mempty = (mempty, mempty)
  mappend (a, b) (a', b') = (mappend a a', mappend b b')

instance (Monoid a, Monoid b, Monoid c) => Monoid (a, b, c) where
  mempty = (mempty, mempty, mempty)
  mappend (a, b, c) (a', b', c') = (mappend a a', mappend b b', mappend c c')

instance (Monoid a, Monoid b, Monoid c, Monoid d) => Monoid (a, b, c, d) where
  mempty = (mempty, mempty, mempty, mempty)
  mappend (a, b, c, d) (a', b', c', d') = (mappend a a', mappend b b', mappend c c', mappend d d')

instance (Monoid a, Monoid b, Monoid c, Monoid d, Monoid e) => Monoid (a, b, c, d, e) where
  mempty = (mempty, mempty, mempty, mempty, mempty)
  mappend (a, b, c, d, e) (a', b', c', d', e') =
    (mappend a a', mappend b b', mappend c c', mappend d d', mappend e e')

instance (Show a, Show b) => Show (a, b) where
  showsPrec _ (a, b) rest = showTuple [shows a, shows b] rest

instance (Show a, Show b, Show c) => Show (a, b, c) where
  showsPrec _ (a, b, c) rest = showTuple [shows a, shows b, shows c] rest

instance (Show a, Show b, Show c, Show d) => Show (a, b, c, d) where
  showsPrec _ (a, b, c, d) rest = showTuple [shows a, shows b, shows c, shows d] rest

instance (Show a, Show b, Show c, Show d, Show e) => Show (a, b, c, d, e) where
  showsPrec _ (a, b, c, d, e) rest = showTuple [shows a, shows b, shows c, shows d, shows e] rest

instance (Show a, Show b, Show c, Show d, Show e, Show f) => Show (a, b, c, d, e, f) where
  showsPrec _ (a, b, c, d, e, f) rest = showTuple [shows a, shows b, shows c, shows d, shows e, shows f] rest

instance (Read a, Read b) => Read (a, b) where
  readsPrec _ = readParen False $ \s0 ->
    [ ((a, b), rest)
    | (a, s1) <- readsAfter '(' s0, (b, s2) <- readsAfter ',' s1, rest <- after ')' s2 ]

instance (Read a, Read b, Read c) => Read (a, b, c) where
  readsPrec _ = readParen False $ \s0 ->
    [ ((a, b, c), rest)
    | (a, s1) <- readsAfter '(' s0, (b, s2) <- readsAfter ',' s1, (c, s3) <- readsAfter ',' s2
    , rest <- after ')' s3 ]

instance (Read a, Read b, Read c, Read d) => Read (a, b, c, d) where
  readsPrec _ = readParen False $ \s0 ->
    [ ((a, b, c, d), rest)
    | (a, s1) <- readsAfter '(' s0, (b, s2) <- readsAfter ',' s1, (c, s3) <- readsAfter ',' s2
    , (d, s4) <- readsAfter ',' s3, rest <- after ')' s4 ]

instance (Read a, Read b, Read c, Read d, Read e) => Read (a, b, c, d, e) where
  readsPrec _ = readParen False $ \s0 ->
    [ ((a, b, c, d, e), rest)
    | (a, s1) <- readsAfter '(' s0, (b, s2) <- readsAfter ',' s1, (c, s3) <- readsAfter ',' s2
    , (d, s4) <- readsAfter ',' s3, (e, s5) <- readsAfter ',' s4, rest <- after ')' s5 ]

instance (Read a, Read b, Read c, Read d, Read e, Read f) => Read (a, b, c, d, e, f) where
  readsPrec _ = readParen False $ \s0 ->
    [ ((a, b, c, d, e, f), rest)
    | (a, s1) <- readsAfter '(' s0, (b, s2) <- readsAfter ',' s1, (c, s3) <- readsAfter ',' s2
    , (d, s4) <- readsAfter ',' s3, (e, s5) <- readsAfter ',' s4, (f, s6) <- readsAfter ',' s5
    , rest <- after ')' s6 ]
