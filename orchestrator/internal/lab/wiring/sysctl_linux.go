package wiring

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/sys/unix"
)

// A setting is a file under /proc/sys/net and its value. Those named "default"
// reach the radios, which are made afterwards.
type setting struct{ path, value string }

// hubSettings keep the hub's kernel silent.
var hubSettings = []setting{{"ipv6/conf/default/disable_ipv6", "1"}, {"ipv4/ip_forward", "0"}}

// routerSettings replace what a new namespace inherits from the host.
var routerSettings = []setting{
	{"ipv4/ip_forward", "1"},
	{"ipv4/conf/all/rp_filter", "0"},
	{"ipv4/conf/default/rp_filter", "0"},
	{"ipv4/conf/default/forwarding", "1"},
	// A relay sends on the radio on which it received, which Linux takes for a detour.
	{"ipv4/conf/all/send_redirects", "0"},
	{"ipv4/conf/default/send_redirects", "0"},
	{"ipv4/conf/all/accept_redirects", "0"},
	{"ipv4/conf/default/accept_redirects", "0"},
	// Real meshes are deeper than the usual 64 hops.
	{"ipv4/ip_default_ttl", "255"},
	{"ipv4/ping_group_range", "0 0"},
}

var ipv6Settings = []setting{
	{"ipv6/conf/all/forwarding", "1"},
	{"ipv6/conf/default/disable_ipv6", "0"},
	{"ipv6/conf/default/accept_dad", "0"},
	{"ipv6/conf/default/accept_ra", "0"},
	{"ipv6/conf/default/accept_redirects", "0"},
	{"ipv6/conf/default/router_solicitations", "0"},
	{"ipv6/conf/default/hop_limit", "255"},
	// Link-local addresses follow from MAC addresses, as linkLocal expects.
	{"ipv6/conf/default/addr_gen_mode", "0"},
}

func nodeSettings(ipv6 bool) []setting {
	if ipv6 {
		return slices.Concat(routerSettings, ipv6Settings)
	}
	return append(slices.Clip(routerSettings), setting{"ipv6/conf/default/disable_ipv6", "1"})
}

// apply writes settings in the calling thread's network namespace.
func apply(settings []setting) error {
	for _, s := range settings {
		fd, err := unix.Open("/proc/sys/net/"+s.path, unix.O_WRONLY|unix.O_CLOEXEC, 0)
		if err == nil {
			_, err = unix.Write(fd, []byte(s.value))
			unix.Close(fd)
		}
		// A kernel without IPv6 refuses later, and only if an IPv6 address is needed.
		withoutIPv6 := errors.Is(err, unix.ENOENT) && strings.HasPrefix(s.path, "ipv6/")
		if err != nil && !withoutIPv6 {
			return fmt.Errorf("set net.%s: %w", strings.ReplaceAll(s.path, "/", "."), err)
		}
	}
	return nil
}
