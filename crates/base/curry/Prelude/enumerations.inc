-- Enumerations: what `[a ..]`, `[a, b ..]`, `[a .. z]` and `[a, b .. z]` mean.

--- Types whose values are numbered. An instance defines `toEnum` and `fromEnum`.
class Enum a where
  --- The next value.
  succ :: a -> a
  succ x = toEnum (fromEnum x + 1)

  --- The value before.
  pred :: a -> a
  pred x = toEnum (fromEnum x - 1)

  --- The value with a number.
  toEnum :: Int -> a

  --- The number of a value.
  fromEnum :: a -> Int

  --- What `[first ..]` means: the values from one on.
  enumFrom :: a -> [a]
  enumFrom first = map toEnum (intsFrom (fromEnum first))

  --- What `[first, second ..]` means: the values from one on, in steps as large as that to the second.
  enumFromThen :: a -> a -> [a]
  enumFromThen first second = map toEnum (intsFromThen (fromEnum first) (fromEnum second))

  --- What `[first .. limit]` means: the values from one up to another, both included.
  enumFromTo :: a -> a -> [a]
  enumFromTo first limit = map toEnum (intsFromTo (fromEnum first) (fromEnum limit))

  --- What `[first, second .. limit]` means: the values in steps, for as long as they do not pass the limit.
  enumFromThenTo :: a -> a -> a -> [a]
  enumFromThenTo first second limit = map toEnum (intsFromThenTo (fromEnum first) (fromEnum second) (fromEnum limit))

instance Enum Int where
  succ n         = primIntAdd n 1
  pred n         = primIntSub n 1
  toEnum n       = n
  fromEnum n     = n
  enumFrom first = intsFrom first
  enumFromThen first second = intsFromThen first second
  enumFromTo first limit    = intsFromTo first limit
  enumFromThenTo first second limit = intsFromThenTo first second limit

instance Enum Char where
  succ c | primCharLt c maxBound = primIntToChar (ord c + 1)
  pred c | primCharLt minBound c = primIntToChar (ord c - 1)
  toEnum n       = chr n
  fromEnum c     = primCharToInt c
  enumFrom first = [first .. maxBound]
  enumFromThen first second = [first, second .. if second >= first then maxBound else minBound]
  enumFromTo first limit    = map primIntToChar (intsFromTo (ord first) (ord limit))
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
intsUpBy n step limit = if primIntLe n limit then n : intsUpBy (primIntAdd n step) step limit else []
intsDownBy n step limit = if primIntLt n limit then [] else n : intsDownBy (primIntAdd n step) step limit
