--- Greetings, forwards and backwards.
module Greeting (greeting, greeted) where

--- A greeting for someone.
--- @param name - who is greeted
greeting :: String -> String
greeting name = "Hello, " ++ name ++ "!"

--- Who is greeted. The pattern runs `greeting` backwards, so another text has no value.
greeted :: String -> String
greeted (greeting name) = name
