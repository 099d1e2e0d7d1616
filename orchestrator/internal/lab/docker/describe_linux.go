package docker

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/docker/docker/api/types/container"
	"github.com/docker/docker/api/types/mount"
	"github.com/docker/docker/api/types/network"

	"github.com/meshbed/meshbed/orchestrator/internal/backend/output"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/agent"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/daemons"
)

const holsrdPath = agent.BinDir + "/holsrd"

var (
	// routerCapabilities let a daemon set routes and bind port 698, and ping work.
	routerCapabilities = []string{"NET_ADMIN", "NET_BIND_SERVICE", "NET_RAW"}
	// applicationCapabilities let an image's program set up its files and run as another user.
	applicationCapabilities = []string{"CHOWN", "DAC_OVERRIDE", "FOWNER", "KILL", "SETGID", "SETUID"}

	// systemPaths are where a host keeps its programs and what they need to start.
	systemPaths = []string{
		"/usr", "/bin", "/sbin", "/lib", "/lib32", "/lib64", "/opt", "/nix",
		"/etc/alternatives", "/etc/ld.so.cache", "/etc/passwd", "/etc/group", "/etc/protocols", "/etc/services",
	}
)

func containerName(lab, hostname string) string { return "meshbed-" + lab + "-" + hostname }

// describe returns the settings of a node's container.
func (l *containers) describe(node int) (*container.Config, *container.HostConfig) {
	plan := l.job.Plan
	spec := plan.Nodes[node]
	folder := output.NodeDir(l.job.Dir, spec)
	config := &container.Config{
		Image: spec.Image, Hostname: spec.Hostname, User: "0:0", WorkingDir: folder,
		Entrypoint:  []string{agent.Program},
		Healthcheck: &container.HealthConfig{Test: []string{"NONE"}},
		Labels:      map[string]string{labLabel: l.id, nodeLabel: spec.Name, resultLabel: l.job.Dir},
	}
	host := &container.HostConfig{
		NetworkMode: network.NetworkNone, AutoRemove: true,
		CapDrop: []string{"ALL"}, CapAdd: slices.Clone(routerCapabilities),
		// SELinux would keep a container from the host's files, unless they were labelled anew.
		SecurityOpt: []string{"no-new-privileges", "label=disable"},
		// The engine's own defaults must not put another PID 1 first, or make root someone else.
		Init: new(false), UsernsMode: "host",
		LogConfig: container.LogConfig{Type: "none"},
		Mounts: []mount.Mount{
			readOnly(l.self, agent.Program),
			readOnly(filepath.Join(l.dir, hostsFile), "/etc/hosts"),
			readOnly(filepath.Join(l.dir, resolverFile), "/etc/resolv.conf"),
			writable(l.nodes[node].Dir, agent.SharedDir),
			writable(folder, folder),
		},
	}
	if plan.IPv6 {
		host.Sysctls = map[string]string{"net.ipv6.conf.lo.disable_ipv6": "0"}
	}
	if spec.Image == "" {
		config.Image, config.Env = l.image, []string{"PATH=" + daemons.SearchPath()}
		host.Mounts = append(host.Mounts, l.hostFiles...)
	} else {
		host.Mounts = append(host.Mounts, readOnly(l.holsrd, holsrdPath))
		if exists(plan.Dir) {
			host.Mounts = append(host.Mounts, readOnly(plan.Dir, agent.ScenarioDir))
		}
	}
	if l.nodes[node].Application != nil {
		host.CapAdd = append(host.CapAdd, applicationCapabilities...)
	} else if belongsToAUser(plan.Dir) {
		host.CapAdd = append(host.CapAdd, "DAC_OVERRIDE")
	}
	return config, host
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func belongsToAUser(path string) bool {
	var stat syscall.Stat_t
	return syscall.Stat(path, &stat) == nil && stat.Uid != 0
}

func writable(source, target string) mount.Mount {
	return mount.Mount{Type: mount.TypeBind, Source: source, Target: target}
}

func readOnly(source, target string) mount.Mount {
	return mount.Mount{Type: mount.TypeBind, Source: source, Target: target, ReadOnly: true}
}

// hostFiles returns the mounts through which a node without an image has the
// host's programs and the scenario's folder, each at its own path.
func hostFiles(searchPath, scenarioDir string) (mounts []mount.Mount) {
	// These would hide what makes the container a node.
	own := []string{"/", "/etc", "/run", "/var", "/var/run", "/dev", "/proc", "/sys"}
	if exists(scenarioDir) && !slices.Contains(own, scenarioDir) {
		mounts = append(mounts, writable(scenarioDir, scenarioDir))
	}
	paths := slices.Concat(systemPaths, filepath.SplitList(searchPath))
	for _, daemon := range []string{"olsrd", "babeld"} {
		// One that was built by hand is often a link into its source folder.
		link, _ := daemons.Find(daemon)
		if file, err := filepath.EvalSymlinks(link); err == nil && link != "" {
			paths = append(paths, file)
		}
	}
	slices.Sort(paths) // a folder comes before what is in it
	for _, path := range paths {
		shown := slices.ContainsFunc(mounts, func(m mount.Mount) bool { return strings.HasPrefix(path+"/", m.Target+"/") })
		if exists(path) && !shown && !slices.Contains(own, path) {
			mounts = append(mounts, readOnly(path, path))
		}
	}
	return mounts
}
