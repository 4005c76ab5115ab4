--- The program.
module Main (main) where

import Greeting

--- Greets the world.
main :: IO ()
main = putStrLn (greeting "world")
