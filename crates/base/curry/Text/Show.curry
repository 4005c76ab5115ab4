--- Helpers for building texts. They do what the Prelude's operations of the same names do.
module Text.Show (ShowS, shows, showChar, showString, showParen) where

import Prelude hiding (ShowS, showChar, showParen, showString, shows)

--- A text that is still to be put in front of another.
type ShowS = String -> String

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
showParen needed text = if needed then showChar '(' . text . showChar ')' else text
