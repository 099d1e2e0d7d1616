package netns

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/orchestrator/internal/lab"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/supervisor"
	"github.com/meshbed/meshbed/topologies"
)

// labDir holds the lab's own files. It is in memory, and seen only inside the lab.
const labDir = "/run/meshbed-lab"

// underRun lists the entries of /run through which any of the paths leads, as
// on systems that keep programs or removable disks there.
func underRun(paths []string) (entries []string) {
	for _, path := range paths {
		resolved, err := filepath.EvalSymlinks(path)
		if err != nil {
			continue
		}
		for _, form := range []string{path, resolved} {
			if rest, ok := strings.CutPrefix(form, "/run/"); ok {
				first, _, _ := strings.Cut(rest, "/")
				entries = append(entries, "/run/"+first)
			}
		}
	}
	slices.Sort(entries)
	return slices.Compact(entries)
}

// coverRun mounts something over /run, and leaves the kept folders in sight.
func coverRun(source, kind string, flags uintptr, kept []string) error {
	handles := make([]int, len(kept))
	for i, dir := range kept {
		fd, err := unix.Open(dir, unix.O_PATH|unix.O_DIRECTORY|unix.O_CLOEXEC, 0)
		if err != nil {
			return fmt.Errorf("open %s: %w", dir, err)
		}
		defer unix.Close(fd)
		handles[i] = fd
	}
	if err := supervisor.Mount(source, "/run", kind, flags); err != nil {
		return err
	}
	for i, dir := range kept {
		if err := os.MkdirAll(dir, 0o755); err != nil {
			return err
		}
		if err := supervisor.Mount(fmt.Sprintf("/proc/self/fd/%d", handles[i]), dir, "", unix.MS_BIND|unix.MS_REC); err != nil {
			return err
		}
	}
	return nil
}

// nameNodes makes every hostname resolve, and every other name fail at once.
func nameNodes(plan *topologies.Plan) error {
	if err := replaceFile("/etc/hosts", lab.Hosts(plan)); err != nil {
		return err
	}
	// A resolv.conf that led into the host's /run is gone, which has the same effect.
	if err := replaceFile("/etc/resolv.conf", ""); !errors.Is(err, unix.ENOENT) {
		return err
	}
	return nil
}

func replaceFile(path, content string) error {
	own := filepath.Join(labDir, filepath.Base(path))
	if err := os.WriteFile(own, []byte(content), 0o644); err != nil {
		return err
	}
	return supervisor.Mount(own, path, "", unix.MS_BIND)
}

// becomeNode gives the calling thread a node's hostname, /run and /sys. There
// is no way back, so the thread must end afterwards.
func becomeNode(hostname, runDir string, kept []string) error {
	if err := unix.Unshare(unix.CLONE_FS | unix.CLONE_NEWNS | unix.CLONE_NEWUTS); err != nil {
		return fmt.Errorf("make mount and hostname namespaces: %w", err)
	}
	if err := unix.Sethostname([]byte(hostname)); err != nil {
		return fmt.Errorf("set the hostname: %w", err)
	}
	// /sys/class/net shows the interfaces of whoever mounted it. Some containers
	// forbid another mount, and then it stays the host's.
	_ = supervisor.Mount("sysfs", "/sys", "sysfs", unix.MS_RDONLY|unix.MS_NOSUID|unix.MS_NODEV|unix.MS_NOEXEC)
	return coverRun(runDir, "", unix.MS_BIND, kept)
}
