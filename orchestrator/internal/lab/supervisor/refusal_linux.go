package supervisor

import (
	"errors"
	"os"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/orchestrator/result"
)

// refusal gives an error of building a lab its fix. It is nil for no error.
func refusal(err error, privileged bool) *result.HostError {
	if err == nil {
		return nil
	}
	if known, ok := errors.AsType[*result.HostError](err); ok {
		return known
	}
	return &result.HostError{Cause: err.Error(), Fix: fix(err, privileged, readSetting)}
}

func readSetting(name string) string {
	value, _ := os.ReadFile("/proc/sys/" + strings.ReplaceAll(name, ".", "/"))
	return strings.TrimSpace(string(value))
}

// fix says what to do about an error, given a way to read the host's sysctls.
func fix(err error, privileged bool, setting func(name string) string) string {
	const (
		virtual   = "; Options.Backend virtual needs no privilege"
		container = "in a container, give it the capabilities SYS_ADMIN, NET_ADMIN and NET_BROADCAST and no AppArmor profile, as docker-compose.yml does"
	)
	denied := errors.Is(err, unix.EPERM) || errors.Is(err, unix.EACCES)
	switch {
	case denied && !privileged && setting("kernel.apparmor_restrict_unprivileged_userns") == "1":
		return "AppArmor restricts unprivileged user namespaces, as on Ubuntu since 24.04: run with sudo, install the .deb, which has a profile, or `sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0`" + virtual
	case denied && !privileged && setting("kernel.unprivileged_userns_clone") == "0":
		return "unprivileged user namespaces are switched off: run with sudo, or `sudo sysctl kernel.unprivileged_userns_clone=1`" + virtual
	case errors.Is(err, unix.ENOSPC) && !privileged && setting("user.max_user_namespaces") == "0":
		return "user namespaces are switched off: run with sudo, or `sudo sysctl user.max_user_namespaces=1024`" + virtual
	case denied && !privileged:
		return "run with sudo; " + container + virtual
	case denied:
		return container + virtual
	case errors.Is(err, unix.ENOSPC):
		return "free some disk space, or if the limit is on namespaces, raise user.max_net_namespaces with sysctl"
	case errors.Is(err, unix.EOPNOTSUPP):
		return "load the kernel's veth module with `sudo modprobe veth`" + virtual
	case errors.Is(err, unix.EAFNOSUPPORT):
		return "boot a kernel with IPv6 and packet sockets (no ipv6.disable=1)" + virtual
	case errors.Is(err, unix.EMFILE), errors.Is(err, unix.ENFILE):
		return "raise the limit on open files (ulimit -Hn), or run fewer nodes"
	case errors.Is(err, unix.EAGAIN), errors.Is(err, unix.ENOMEM):
		return "the host is short of memory or of processes (ulimit -u); run fewer nodes"
	default:
		return "`meshbed doctor` shows what this host can do" + virtual
	}
}
