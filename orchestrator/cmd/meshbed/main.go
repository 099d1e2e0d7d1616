// Command meshbed is an emulation testbed for mobile ad hoc networks with mixed radios.
package main

import (
	"os"

	"github.com/meshbed/meshbed/orchestrator/internal/cli"
)

// version is set by the Makefile.
var version string

func main() { os.Exit(cli.Main(version, os.Args[1:])) }
