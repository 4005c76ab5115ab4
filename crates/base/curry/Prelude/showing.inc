-- Showing values, in the syntax that `read` accepts.

--- A text that is still to be put in front of another, so that joining texts copies nothing.
type ShowS = String -> String

--- Types whose values have a text. An instance defines `show` or `showsPrec`.
class Show a where
  --- The text of a value.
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
controlNames =
  words "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI"
    ++ words "DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US"

hostShowInt :: Int -> String
hostShowInt external

hostShowFloat :: Float -> String
hostShowFloat external
