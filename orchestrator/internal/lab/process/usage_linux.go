package process

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/orchestrator/internal/format/procfs"
)

// TreeTime adds up the use of the processor by a process and its living descendants.
func TreeTime(pid int) (total Time) {
	walk(pid, func(pid int, threads []string) {
		// This is the clock that clock_getcpuclockid(3) returns.
		var ran unix.Timespec
		if unix.ClockGettime(int32(^pid<<3|2), &ran) == nil {
			total.Running += time.Duration(ran.Nano())
		}
		for _, thread := range threads {
			if fields := strings.Fields(procfs.Read(thread + "/schedstat")); len(fields) > 1 {
				waited, _ := strconv.ParseInt(fields[1], 10, 64)
				total.Waiting += time.Duration(waited)
			}
		}
	})
	return total
}

// TreeState returns the worst state of any thread of a process or its descendants.
func TreeState(pid int) (worst State) {
	walk(pid, func(_ int, threads []string) {
		for _, thread := range threads {
			worst = max(worst, threadState(thread))
		}
	})
	return worst
}

func threadState(thread string) State {
	// The state follows the name, which is in brackets and may hold any.
	stat := procfs.Read(thread + "/stat")
	state, _, _ := strings.Cut(strings.TrimSpace(stat[strings.LastIndexByte(stat, ')')+1:]), " ")
	switch state {
	case "R":
		return Ready
	case "D":
		return Blocked
	case "T", "t":
		return Stopped
	case "S":
		// A frozen cgroup looks asleep, but in the kernel's signal handling, where nothing else sleeps.
		if where := procfs.Read(thread + "/wchan"); where == "do_freezer_trap" || where == "get_signal" {
			return Stopped
		}
	}
	return Idle
}

// TreeMemory adds up the proportional set size, in KiB, of a process and its descendants.
func TreeMemory(pid int) (total int64) {
	walk(pid, func(pid int, _ []string) {
		total += procfs.Figure(fmt.Sprintf("/proc/%d/smaps_rollup", pid), "Pss:")
	})
	return total
}

// OwnTime is how long this program has run on the processor.
func OwnTime() time.Duration {
	var ran unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &ran)
	return time.Duration(ran.Nano())
}

// walk visits a process and its descendants, each with the folders of its threads.
// Any of them may end meanwhile, so what cannot be read is passed over.
func walk(pid int, visit func(pid int, threads []string)) {
	tasks := fmt.Sprintf("/proc/%d/task/", pid)
	entries, _ := os.ReadDir(tasks)
	threads := make([]string, len(entries))
	for i, entry := range entries {
		threads[i] = tasks + entry.Name()
	}
	visit(pid, threads)
	for _, thread := range threads {
		for word := range strings.FieldsSeq(procfs.Read(thread + "/children")) {
			if child, err := strconv.Atoi(word); err == nil {
				walk(child, visit)
			}
		}
	}
}
