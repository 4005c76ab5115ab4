module GreetingTest where

import Greeting
import Test.Prop

greetsTheWorld :: Prop
greetsTheWorld = greeting "world" -=- "Hello, world!"

runsBackwards :: String -> Prop
runsBackwards name = greeted (greeting name) <~> name
