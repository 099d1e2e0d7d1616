package host

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
)

const sysctlRoot = "/proc/sys/net/"

// Sysctls makes the host a mesh router and remembers how to undo it. A setting
// that is already right is not written, so a read-only /proc/sys will do then.
type Sysctls struct {
	changed []setting
}

type setting struct{ path, value string }

// Prepare turns forwarding on. For IPv4 it also turns off, on one interface,
// redirects (a mesh relays on the interface that it received on) and the
// reverse-path filter (a new neighbour has no route yet).
func (s *Sysctls) Prepare(name string, ipv6 bool) error {
	if ipv6 {
		return s.set("ipv6/conf/all/forwarding", "1")
	}
	return errors.Join(
		s.set("ipv4/ip_forward", "1"),
		s.set("ipv4/conf/all/send_redirects", "0"),
		s.set("ipv4/conf/"+name+"/send_redirects", "0"),
		s.narrowFilter(),
		s.set("ipv4/conf/"+name+"/rp_filter", "0"),
	)
}

// narrowFilter clears all/rp_filter, which overrides lower values, and first
// gives its value to each interface, so that an uplink stays as strict as it was.
func (s *Sysctls) narrowFilter() error {
	all, err := get("ipv4/conf/all/rp_filter")
	if err != nil || all == "0" {
		return err
	}
	folders, err := os.ReadDir(sysctlRoot + "ipv4/conf")
	if err != nil {
		return err
	}
	for _, folder := range folders {
		path := "ipv4/conf/" + folder.Name() + "/rp_filter"
		if own, err := get(path); err == nil && own < all {
			if err := s.set(path, all); err != nil {
				return err
			}
		}
	}
	return s.set("ipv4/conf/all/rp_filter", "0")
}

func get(path string) (string, error) {
	value, err := os.ReadFile(sysctlRoot + path)
	return strings.TrimSpace(string(value)), err
}

func (s *Sysctls) set(path, value string) error {
	old, err := get(path)
	if err != nil || old == value {
		return err
	}
	if err := os.WriteFile(sysctlRoot+path, []byte(value), 0); err != nil {
		return fmt.Errorf("%w; set it to %s", err, value)
	}
	if !slices.ContainsFunc(s.changed, func(c setting) bool { return c.path == path }) {
		s.changed = append(s.changed, setting{path, old})
	}
	return nil
}

// Restore puts back what Prepare changed, on the interfaces that still exist.
func (s *Sysctls) Restore() {
	for _, old := range slices.Backward(s.changed) {
		_ = os.WriteFile(sysctlRoot+old.path, []byte(old.value), 0)
	}
	s.changed = nil
}
