// Riskset is a keyboard-driven terminal explorer for survival analysis.
package main

import (
	"os"

	"github.com/riskset/riskset/tui/cli"
)

func main() { os.Exit(cli.Run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)) }
