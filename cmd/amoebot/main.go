// Command amoebot emulates programmable matter; see `amoebot help`.
package main

import "github.com/amoebot-emu/amoebot/cmd/amoebot/app"

func main() { app.Main() }
