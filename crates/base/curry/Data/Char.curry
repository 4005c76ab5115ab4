--- Classes and conversions of characters. Letters and digits are those of ASCII.
module Data.Char
  ( ord, chr, isAlpha, isAlphaNum, isBinDigit, isDigit, isHexDigit, isLower, isOctDigit, isSpace, isUpper
  , isAscii, isLatin1, isAsciiLower, isAsciiUpper, isControl, toUpper, toLower, digitToInt, intToDigit
  ) where

import Prelude.Internal (digitValue)

--- Whether the code is below 128.
isAscii :: Char -> Bool
isAscii c = c <= '\DEL'

--- Whether the code is below 256.
isLatin1 :: Char -> Bool
isLatin1 c = c <= '\255'

--- Whether the character is one of `a` to `z`.
isAsciiLower :: Char -> Bool
isAsciiLower c = isLower c

--- Whether the character is one of `A` to `Z`.
isAsciiUpper :: Char -> Bool
isAsciiUpper c = isUpper c

--- Whether the character is one of the control codes of Latin-1.
isControl :: Char -> Bool
isControl c = c < ' ' || (c >= '\DEL' && c < '\160')

--- The capital of a small letter. Any other character stays as it is.
toUpper :: Char -> Char
toUpper c = if isLower c then chr (ord c - ord 'a' + ord 'A') else c

--- The small letter of a capital. Any other character stays as it is.
toLower :: Char -> Char
toLower c = if isUpper c then chr (ord c - ord 'A' + ord 'a') else c

--- The value of a hexadecimal digit. Any other character raises an error.
digitToInt :: Char -> Int
digitToInt c = if isHexDigit c then digitValue c else error ("digitToInt: " ++ show c ++ " is not a digit")

--- The hexadecimal digit for 0 to 15, with capital letters. Any other number raises an error.
intToDigit :: Int -> Char
intToDigit n
  | n < 0 || n > 15 = error ("intToDigit: " ++ show n ++ " is not the value of a digit")
  | n < 10          = chr (ord '0' + n)
  | otherwise       = chr (ord 'A' + n - 10)
