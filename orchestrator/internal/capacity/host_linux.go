package capacity

import (
	"math"
	"os"
	"path"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/orchestrator/internal/process"
	"github.com/meshbed/meshbed/topologies"
)

// Read returns what this host has to spare, within the limits of this process and its cgroups.
func Read() Host {
	host := Host{
		Cores:      float64(runtime.NumCPU()),
		MemoryKiB:  process.Figure("/proc/meminfo", "MemAvailable:"),
		Files:      hardLimit(unix.RLIMIT_NOFILE),
		Threads:    process.Figure("/proc/sys/kernel/threads-max", ""),
		Namespaces: process.Figure("/proc/sys/user/max_net_namespaces", ""),
	}
	lower(&host.Threads, process.Figure("/proc/sys/kernel/pid_max", ""))
	if os.Geteuid() != 0 {
		lower(&host.Threads, hardLimit(unix.RLIMIT_NPROC))
	}
	memberships, _ := os.ReadFile("/proc/self/cgroup")
	for line := range strings.Lines(string(memberships)) {
		if group, ok := strings.CutPrefix(strings.TrimSpace(line), "0::/"); ok {
			host.applyCgroups(path.Join("/sys/fs/cgroup", group))
		}
	}
	return host
}

// applyCgroups lowers the limits to those of a version 2 cgroup and its ancestors.
func (h *Host) applyCgroups(group string) {
	for ; strings.HasPrefix(group, "/sys/fs/cgroup"); group = path.Dir(group) {
		lower(&h.MemoryKiB, process.Figure(group+"/memory.max", "")/1024)
		lower(&h.Threads, process.Figure(group+"/pids.max", ""))
		if quota := process.Figure(group+"/cpu.max", ""); quota > 0 {
			period := process.Figure(group+"/cpu.max", strconv.FormatInt(quota, 10))
			h.Cores = min(h.Cores, float64(quota)/float64(period))
		}
	}
}

func lower(limit *int64, to int64) {
	if to > 0 && (*limit == 0 || to < *limit) {
		*limit = to
	}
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
	files := uint64(demandOf(plan).files(float64(len(plan.Nodes))))
	// Go has raised the soft limit on files to the hard one already.
	if has := hardLimit(unix.RLIMIT_NOFILE); has > 0 && uint64(has) < files {
		_ = unix.Setrlimit(unix.RLIMIT_NOFILE, &unix.Rlimit{Cur: files, Max: files})
	}
	var threads unix.Rlimit
	if unix.Getrlimit(unix.RLIMIT_NPROC, &threads) == nil {
		_ = unix.Setrlimit(unix.RLIMIT_NPROC, &unix.Rlimit{Cur: threads.Max, Max: threads.Max})
	}
}
