--- Parsers for whole numbers. Each skips white space and then reads as many digits as there are.
module Numeric (readInt, readNat, readHex, readOct, readBin) where

import Prelude.Internal (readsDigits)

--- Reads a decimal number, which may have a minus sign.
readInt :: ReadS Int
readInt text = case dropWhile isSpace text of
  '-' : digits -> [(negate n, rest) | (n, rest) <- readNat digits]
  digits       -> readNat digits

--- Reads a decimal number without a sign.
readNat :: ReadS Int
readNat text = readsDigits 10 isDigit (dropWhile isSpace text)

--- Reads a hexadecimal number without a sign or a prefix.
readHex :: ReadS Int
readHex text = readsDigits 16 isHexDigit (dropWhile isSpace text)

--- Reads an octal number without a sign or a prefix.
readOct :: ReadS Int
readOct text = readsDigits 8 isOctDigit (dropWhile isSpace text)

--- Reads a binary number without a sign or a prefix.
readBin :: ReadS Int
readBin text = readsDigits 2 isBinDigit (dropWhile isSpace text)
