package daemon_test

import (
	"net/netip"
	"strings"
	"testing"

	"github.com/meshbed/meshbed/daemon"
)

func TestOptionsReadWhatPeopleWrite(t *testing.T) {
	for _, c := range [][3]string{
		{"protocol", "holsr", "holsr"},
		{"protocol", "iolsr", "olsr+iolsr"},
		{"protocol", "Fast-OLSR + MORHE+iolsr", "morhe+iolsr+fast-olsr"},
		{"hello_interval", "0.5s", "500ms"},
		{"tc_interval", "250 s", "4m10s"},
		{"hysteresis", "on", "true"},
		{"bundle", "False", "false"},
		{"metric", "ETX", "etx"},
		{"trees.max_depth", "0", "0"},
		{"fast-olsr.interval", "auto", "auto"},
		{"fast-olsr.target_loss", "7.3 %", "7.3%"},
	} {
		options := daemon.DefaultOptions()
		if err := options.Set(c[0], c[1]); err != nil || options.Get(c[0]) != c[2] {
			t.Errorf("%s: %q gives %q, %v; want %q", c[0], c[1], options.Get(c[0]), err, c[2])
		}
	}
}

func TestABadOptionNamesItsFixAndChangesNothing(t *testing.T) {
	for _, c := range [][3]string{
		{"helo_interval", "2s", `no option "helo_interval"`},
		{"protocol", "aodv", "write holsr, olsr, morhe or trees"},
		{"protocol", "holsr+trees", "keep one of them"},
		{"hello_interval", "20", `"20" has no unit; write 20ms or 20s`},
		{"hello_interval", "0s", "write 50ms to 1322s"},
		{"tc_interval", "soon", "like 500ms or 2s"},
		{"willingness", "8", "from 0 to 7"},
		{"bundle", "2", "write true or false"},
		{"iolsr.growth", "exp4", "write linear, exp2 or exp3"},
		{"fast-olsr.interval", "1h", "or auto"},
		{"fast-olsr.target_loss", "0.1", "like 10%"},
		{"fast-olsr.target_loss", "NaN%", "like 10%"},
	} {
		options := daemon.DefaultOptions()
		if err := options.Set(c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) || options != daemon.DefaultOptions() {
			t.Errorf("%s: %q gives %v; want an error with %q", c[0], c[1], err, c[2])
		}
	}
}

func TestNewRouterNamesWhatIsWrongWithAConfig(t *testing.T) {
	for want, spoil := range map[string]func(*daemon.Config){
		"no interfaces":                         func(c *daemon.Config) { c.Interfaces = nil },
		"at most 32":                            func(c *daemon.Config) { c.Interfaces = make([]daemon.Interface, 33) },
		"interface b: it has no address":        func(c *daemon.Config) { c.Interfaces[1].Address = netip.Addr{} },
		"interface b: fd00::1 is not an IPv4":   func(c *daemon.Config) { c.Interfaces[1].Address = netip.MustParseAddr("fd00::1") },
		"interface a: MTU 68 is below 256":      func(c *daemon.Config) { c.Interfaces[0].MTU = 68 },
		"announce: ::/0 is not an IPv4 network": func(c *daemon.Config) { c.Announce = []netip.Prefix{netip.MustParsePrefix("::/0")} },
		"hello_interval: ":                      func(c *daemon.Config) { c.HelloInterval = 0 },
		"protocol: ":                            func(c *daemon.Config) { c.Options = daemon.Options{} },
	} {
		config := daemon.Config{Options: daemon.DefaultOptions(), Interfaces: []daemon.Interface{
			{Name: "a", Address: netip.MustParseAddr("10.0.0.1")}, {Name: "b", Address: netip.MustParseAddr("10.1.0.1")},
		}}
		spoil(&config)
		if _, err := daemon.NewRouter(config, 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// FuzzOptions checks that whatever Set takes, Get writes so that Set reads it back.
func FuzzOptions(f *testing.F) {
	for _, k := range daemon.OptionKeys() {
		f.Add(k.Key, daemon.DefaultOptions().Get(k.Key))
	}
	f.Fuzz(func(t *testing.T, key, value string) {
		first, second := daemon.DefaultOptions(), daemon.DefaultOptions()
		if first.Set(key, value) != nil {
			return
		}
		if err := second.Set(key, first.Get(key)); err != nil || second != first {
			t.Errorf("%s: %q is written as %q, which reads as %q, %v", key, value, first.Get(key), second.Get(key), err)
		}
	})
}
