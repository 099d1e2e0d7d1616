// Command holsrd is an OLSR routing daemon with HOLSR, MORHE, OLSR trees, iOLSR
// and Fast-OLSR. Its manual is docs/holsrd.md.
package main

import (
	"os"

	"github.com/meshbed/meshbed/daemon"
)

// version is set by the linker in a release.
var version string

func main() { os.Exit(daemon.MainVersion(version, os.Args[1:])) }
