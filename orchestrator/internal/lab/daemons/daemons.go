// Package daemons knows how each routing daemon is found, configured and
// started. Starting it, and watching it, is left to package lab.
//
// A program that imports this package is also holsrd when it is started under
// that name, so that installing meshbed alone is enough.
package daemons

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/impairments"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/process"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

func init() {
	if len(os.Args) > 0 && filepath.Base(os.Args[0]) == "holsrd" {
		status := make(chan int)
		// The goroutine of init is tied to the main thread, which makes each wake-up dearer.
		go func() { status <- daemon.Main(os.Args[1:]) }()
		os.Exit(<-status)
	}
}

// FindHolsrd returns the holsrd that stands beside this program, or else this program.
func FindHolsrd() (string, error) {
	self, err := os.Executable()
	if err != nil {
		return "", fmt.Errorf("find this program's file: %w", err)
	}
	if beside, err := exec.LookPath(filepath.Join(filepath.Dir(self), "holsrd")); err == nil {
		return beside, nil
	}
	return self, nil
}

// SearchPath is the PATH of a node: the caller's, and the folders in which
// daemons are installed, which a user's own PATH often leaves out.
func SearchPath() string {
	var dirs []string
	for _, dir := range filepath.SplitList(os.Getenv("PATH")) {
		// A relative entry would mean another folder in every node.
		if absolute, err := filepath.Abs(dir); err == nil {
			dirs = append(dirs, absolute)
		}
	}
	return strings.Join(append(dirs, "/usr/local/sbin", "/usr/sbin", "/sbin"), ":")
}

// Find returns the file of a program that a node could start, or a backend.HostError.
func Find(program string) (string, error) {
	for _, dir := range filepath.SplitList(SearchPath()) {
		if path, err := exec.LookPath(filepath.Join(dir, program)); err == nil {
			return path, nil
		}
	}
	fix := "install it, or add its folder to PATH"
	switch program {
	case "babeld":
		fix = "install it (apt install babeld), or add its folder to PATH"
	case "olsrd":
		fix = "build it from https://github.com/OLSR/olsrd and add its folder to PATH"
	case "ping":
		fix = "install it (apt install iputils-ping)"
	}
	return "", &result.HostError{Cause: program + " is not on PATH", Fix: fix}
}

// Require checks that the daemons of a plan are installed.
func Require(plan *topologies.Plan) error {
	found := map[topologies.RoutingKind]bool{}
	for _, node := range plan.Nodes {
		if kind := node.Routing.Kind; !found[kind] && (kind == topologies.Olsrd || kind == topologies.Babeld) {
			if _, err := Find(kind.String()); err != nil {
				return err
			}
			found[kind] = true
		}
	}
	return nil
}

// Shell returns the command that runs a line of shell in a node, whose folder is dir.
func Shell(plan *topologies.Plan, node int, dir string, line string) process.Command {
	spec := &plan.Nodes[node]
	var radios []string
	for _, port := range spec.Ports {
		radios = append(radios, plan.Radios[plan.Ports[port].Radio].Name)
	}
	return process.Command{Args: []string{"/bin/sh", "-c", line}, Dir: dir, Env: []string{
		"MESHBED_NODE=" + spec.Name,
		"MESHBED_ADDRESS=" + plan.Ports[spec.Ports[0]].Address.String(),
		"MESHBED_INTERFACES=" + strings.Join(radios, " "),
		"MESHBED_SCENARIO_DIR=" + plan.Dir,
		"PWD=" + dir,
	}}
}

// manyListeners is the size of lab from which holsrd does not listen to the kernel
// unless it has to. Each listener on the host slows down every route change.
const manyListeners = 200

func isNotified(plan *topologies.Plan, node int) bool {
	return slices.ContainsFunc(plan.Nodes[node].Ports, func(p impairments.Port) bool { return plan.Radios[plan.Ports[p].Radio].Notify })
}

// Prepare writes the configuration of a node's daemon into its folder, and
// returns the command that starts it.
func Prepare(plan *topologies.Plan, node int, dir string) (process.Command, error) {
	routing := plan.Nodes[node].Routing
	config := routing.Config
	var (
		file    string
		content bytes.Buffer
		command = process.Command{Dir: dir, NetworkOnly: true}
	)
	switch routing.Kind {
	case topologies.Holsrd:
		config.Host.LeaveSysctls = true
		config.Host.NoMonitor = len(plan.Nodes) >= manyListeners && !isNotified(plan, node)
		if _, err := config.WriteTo(&content); err != nil {
			return process.Command{}, err
		}
		file = "holsrd.yaml"
		command.Args = []string{"holsrd", "--config", file}
		// The runtime sets itself up for every processor before holsrd can say that one will do.
		command.Env = []string{"GOMAXPROCS=1"}
		// The runtime's monitor thread naps for 20 µs at a time. holsrd's own timer is a timerfd, which has no slack.
		command.TimerSlack = 10 * time.Millisecond
	case topologies.Olsrd:
		content.WriteString(olsrdConfig(config))
		file = "olsrd.conf"
		command.Args = []string{"olsrd", "-f", file, "-nofork"}
	case topologies.Babeld:
		content.WriteString(babeldConfig(config))
		file = "babeld.conf"
		// babeld would not start beside the pid file of one that was killed.
		command.Args = []string{"babeld", "-c", file, "-I", "", "-S", "babeld.state"}
	default:
		return Shell(plan, node, dir, routing.Command), nil
	}
	return command, os.WriteFile(filepath.Join(dir, file), content.Bytes(), 0o644)
}
