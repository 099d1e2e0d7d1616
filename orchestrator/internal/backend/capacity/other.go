//go:build !linux

package capacity

import "runtime"

// Read returns what this host has to spare, of which only the processors are known here.
func Read() Host { return Host{Cores: float64(runtime.NumCPU())} }

func readBudget() budget { return budget{} }
