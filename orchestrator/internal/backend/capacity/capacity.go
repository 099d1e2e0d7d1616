// Package capacity says, before anything is made, whether a lab fits the host
// and how many nodes would. Its costs are estimates; whether a run really kept
// time is measured by package lab.
package capacity

import (
	"fmt"
	"math"
	"sort"

	"github.com/meshbed/meshbed/daemon"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// Host is what a host has to spare. A limit that is not known is 0.
type Host struct {
	// Cores may be a fraction, under a quota.
	Cores                      float64
	MemoryKiB                  int64
	Files, Threads, Namespaces int64
}

// What a lab takes, rounded up from labs of 100 to 1,000 nodes in a virtual machine.
const (
	baseFiles     = 128
	filesPerNode  = 2.05 // its namespace, a netlink socket, and its share of another
	filesPerPair  = 4    // a TCP transfer's listener and two ends, and one to spare
	filesPerLog   = 3    // a pipe and a file, for a daemon other than holsrd
	baseThreads   = 64
	threadsPerGo  = 6
	baseKiB       = 64 << 10
	kibPerNode    = 3000 // the kernel's namespace and interfaces, and the daemon
	bytesPerRoute = 700  // in the kernel, the daemon and the Recorder
	// cpuPerMessage is the time for one flooded message to pass one node, the medium's share included.
	cpuPerMessage = 5e-6
	// cpuPerHello is the time for a HELLO to be sent, and heard by all neighbours.
	cpuPerHello = 2.2e-3
)

// demand is what a lab of a plan's kind takes, by its number of nodes.
type demand struct {
	pairs int64
	// These are means over the plan's nodes.
	threads, logs, hellosPerSecond, floodsPerSecond float64
	// flat is the share of nodes that learn of every other node.
	flat float64
}

func demandOf(plan *topologies.Plan) demand {
	var d demand
	for _, flow := range plan.Flows {
		d.pairs += int64(len(flow.Pairs))
	}
	layered := false
	for _, radio := range plan.Radios {
		layered = layered || radio.Level > 1
	}
	share := 1 / float64(len(plan.Nodes))
	for _, node := range plan.Nodes {
		kind, config := node.Routing.Kind, node.Routing.Config
		if kind == topologies.Static {
			d.flat += share
			continue
		}
		d.threads += share
		if kind == topologies.Holsrd {
			d.threads += share * (threadsPerGo - 1)
		} else {
			d.logs += share
		}
		d.hellosPerSecond += share * float64(len(node.Ports)) / config.HelloInterval.Seconds()
		base := config.Protocol.Base
		if kind != topologies.Holsrd || base == daemon.OLSR || base != daemon.Trees && !layered {
			d.flat += share
			d.floodsPerSecond += share / config.TCInterval.Seconds()
		}
	}
	return d
}

// files is how many descriptors the supervisor holds.
func (d demand) files(nodes float64) float64 {
	return baseFiles + (filesPerNode+filesPerLog*d.logs)*nodes + float64(filesPerPair*d.pairs)
}

// filesFor is the least limit on open files that a plan is not refused under.
func filesFor(plan *topologies.Plan) int64 {
	return int64(math.Ceil(demandOf(plan).files(float64(len(plan.Nodes)))))
}

func (d demand) threadCount(nodes float64) float64 { return baseThreads + d.threads*nodes }

func (d demand) memoryKiB(nodes float64) float64 {
	return baseKiB + kibPerNode*nodes + d.flat*nodes*nodes*bytesPerRoute/1024
}

func (d demand) cores(nodes float64) float64 {
	return d.hellosPerSecond*nodes*cpuPerHello + d.floodsPerSecond*nodes*nodes*cpuPerMessage
}

// A limit is something that a lab cannot do without.
type limit struct {
	what  string
	need  func(nodes float64) float64
	has   int64
	raise string
}

func (d demand) limits(host Host) []limit {
	return []limit{
		{"network namespaces", func(nodes float64) float64 { return 1.04*nodes + 3 }, host.Namespaces, "raise user.max_net_namespaces with sysctl"},
		{"open files", d.files, host.Files, "raise the hard limit (ulimit -Hn)"},
		{"threads", d.threadCount, host.Threads, "raise ulimit -u, kernel.pid_max or the cgroup's pids.max"},
		{"MiB of memory", func(nodes float64) float64 { return d.memoryKiB(nodes) / 1024 }, host.MemoryKiB / 1024, "free some memory"},
	}
}

// fitting returns the most nodes, up to those planned, whose need stays within a limit.
func fitting(planned int, need func(nodes float64) float64, limit float64) int {
	return sort.Search(planned, func(nodes int) bool { return need(float64(nodes+1)) > limit })
}

// Refuse returns a backend.HostError for a plan that would pass one of the host's limits.
func Refuse(plan *topologies.Plan, host Host) error {
	d, nodes := demandOf(plan), len(plan.Nodes)
	for _, limit := range d.limits(host) {
		if fits := fitting(nodes, limit.need, float64(limit.has)); limit.has > 0 && fits < nodes {
			return &result.HostError{
				Cause: fmt.Sprintf("%d nodes need about %.0f %s and this host allows %d, which is enough for %d nodes", nodes, math.Ceil(limit.need(float64(nodes))), limit.what, limit.has, fits),
				Fix:   limit.raise + ", run fewer nodes, or use Options.Backend virtual",
			}
		}
	}
	return nil
}

// Warn returns a warning if the host's processors look too few for a plan.
func Warn(plan *topologies.Plan, host Host) (warning string) {
	d, nodes := demandOf(plan), len(plan.Nodes)
	if fits := fitting(nodes, d.cores, host.Cores); fits < nodes {
		warning = fmt.Sprintf("%d nodes with this routing need about %.1f cores and this host has %.3g, so the run may be invalid; about %d nodes would fit, and more with longer intervals, a hierarchy (holsr, trees) or Options.Backend virtual",
			nodes, d.cores(float64(nodes)), host.Cores, fits)
	}
	return warning
}

// FlatNodes estimates how many nodes a host can run with plain OLSR at its default intervals.
func FlatNodes(host Host) int {
	const most = 100_000
	options := daemon.DefaultOptions()
	d := demand{threads: threadsPerGo, hellosPerSecond: 1 / options.HelloInterval.Seconds(), floodsPerSecond: 1 / options.TCInterval.Seconds(), flat: 1}
	nodes := fitting(most, d.cores, host.Cores)
	for _, limit := range d.limits(host) {
		if limit.has > 0 {
			nodes = fitting(nodes, limit.need, float64(limit.has))
		}
	}
	return nodes
}
