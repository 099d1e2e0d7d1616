package capacity

import (
	"math"
	"os"
	"path"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/orchestrator/internal/format/procfs"
	"github.com/meshbed/meshbed/topologies"
)

// Read returns what this host has to spare, within the limits of this process and its cgroups.
func Read() Host {
	host := Host{
		Cores:      float64(runtime.NumCPU()),
		MemoryKiB:  procfs.Figure("/proc/meminfo", "MemAvailable:"),
		Files:      hardLimit(unix.RLIMIT_NOFILE),
		Threads:    procfs.Figure("/proc/sys/kernel/threads-max", ""),
		Namespaces: procfs.Figure("/proc/sys/user/max_net_namespaces", ""),
	}
	lower(&host.Threads, procfs.Figure("/proc/sys/kernel/pid_max", ""))
	if os.Geteuid() != 0 {
		lower(&host.Threads, hardLimit(unix.RLIMIT_NPROC))
	}
	host.applyOwnCgroups()
	return host
}

func (h *Host) applyOwnCgroups() {
	memberships, _ := os.ReadFile("/proc/self/cgroup")
	for line := range strings.Lines(string(memberships)) {
		if group, ok := strings.CutPrefix(strings.TrimSpace(line), "0::/"); ok {
			h.applyCgroups(path.Join("/sys/fs/cgroup", group))
		} else if _, group, ok := strings.Cut(strings.TrimSpace(line), ":memory:"); ok {
			h.applyCgroups(path.Join("/sys/fs/cgroup/memory", group))
		}
	}
}

// applyCgroups lowers the limits to those of a cgroup and its ancestors. Of version 1 it knows only memory.
func (h *Host) applyCgroups(group string) {
	for ; strings.HasPrefix(group, "/sys/fs/cgroup"); group = path.Dir(group) {
		lower(&h.MemoryKiB, procfs.Figure(group+"/memory.max", "")/1024)
		lower(&h.MemoryKiB, procfs.Figure(group+"/memory.limit_in_bytes", "")/1024)
		lower(&h.Threads, procfs.Figure(group+"/pids.max", ""))
		if quota := procfs.Figure(group+"/cpu.max", ""); quota > 0 {
			period := procfs.Figure(group+"/cpu.max", strconv.FormatInt(quota, 10))
			h.Cores = min(h.Cores, float64(quota)/float64(period))
		}
	}
}

// readBudget returns the memory that this process may have.
func readBudget() budget {
	own := func(label string) int64 { return 1024 * procfs.Figure("/proc/self/status", label) }
	b := budget{resident: own("VmRSS:") + 1024*(procfs.Figure("/proc/meminfo", "MemAvailable:")+procfs.Figure("/proc/meminfo", "SwapFree:"))}
	var capped Host
	capped.applyOwnCgroups()
	lower(&b.resident, 1024*capped.MemoryKiB)
	// The runtime reserves a gigabyte of addresses for its own books.
	for resource, label := range map[int]string{unix.RLIMIT_AS: "VmSize:", unix.RLIMIT_DATA: "VmData:"} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) == nil && limit.Cur <= math.MaxInt64 {
			lower(&b.mapped, max(int64(limit.Cur)-own(label)+readHeap().mapped, 1))
		}
	}
	return b
}

func hardLimit(resource int) int64 {
	var limit unix.Rlimit
	if unix.Getrlimit(resource, &limit) != nil || limit.Max > math.MaxInt64 {
		return 0
	}
	return int64(limit.Max)
}

// RaiseLimits lifts this process's limits as far as a plan needs and its
// privileges allow. What it cannot lift, Refuse refuses.
func RaiseLimits(plan *topologies.Plan) {
	files := uint64(filesFor(plan))
	// Go has raised the soft limit on files to the hard one already.
	if has := hardLimit(unix.RLIMIT_NOFILE); has > 0 && uint64(has) < files {
		_ = unix.Setrlimit(unix.RLIMIT_NOFILE, &unix.Rlimit{Cur: files, Max: files})
	}
	var threads unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_NPROC, &threads) == nil {
		_ = unix.Setrlimit(unix.RLIMIT_NPROC, &unix.Rlimit{Cur: threads.Max, Max: threads.Max})
	}
}
