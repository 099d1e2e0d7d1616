package daemon

import (
	"errors"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strings"

	"github.com/meshbed/meshbed/daemon/internal/yamlfile"
	"github.com/meshbed/meshbed/daemon/wire"
)

// ReadConfig reads holsrd's configuration file. An error names the line and
// the column. An interface may come back without an address, for Serve to find.
func ReadConfig(path string) (Config, error) {
	root, err := yamlfile.Read(path)
	if err != nil {
		return Config{}, err
	}
	return decodeConfig(root)
}

// A configReader builds a Config from a file.
type configReader struct {
	Config
	// family is that of the ip key or of the first address, whichever is first.
	family       wire.Family
	familySource string
}

func decodeConfig(root yamlfile.Value) (Config, error) {
	r := configReader{Config: Config{Options: DefaultOptions()}}
	keys := []string{
		"interfaces", "ip", "announce", "mesh_prefixes", "accept", "reject",
		"status_socket", "http", "route_protocol", "route_table", "route_metric", "sysctls", "monitor",
	}
	extensions := map[string][]string{}
	for _, option := range OptionKeys() {
		key, inner, dotted := strings.Cut(option.Key, ".")
		if dotted {
			extensions[key] = append(extensions[key], inner)
		}
		if !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
	}
	err := root.Fields(keys, func(key string, v yamlfile.Value) error {
		if inner, ok := extensions[key]; ok {
			return v.Fields(inner, func(_ string, v yamlfile.Value) error { return r.field(v) })
		}
		return r.field(v)
	})
	if err != nil {
		return Config{}, err
	}
	r.Host.IPv6 = r.family == wire.IPv6
	if err := r.checkHost(); err != nil {
		return Config{}, root.Errorf("%w", err)
	}
	return r.Config, nil
}

func (r *configReader) field(v yamlfile.Value) error {
	switch v.Path() {
	case "interfaces":
		return v.Items(r.addInterface)
	case "announce":
		return r.prefixes(v, &r.Announce)
	case "mesh_prefixes":
		return r.prefixes(v, &r.MeshPrefixes)
	case "accept":
		return r.prefixes(v, &r.Accept)
	case "reject":
		return r.prefixes(v, &r.Reject)
	}
	return v.Text(func(text string) error { return r.set(v.Path(), text) })
}

// set reads a key that has a single value.
func (r *configReader) set(key, text string) (err error) {
	switch h := &r.Host; key {
	case "ip":
		family, ok := map[string]wire.Family{"4": wire.IPv4, "6": wire.IPv6}[text]
		if !ok {
			return fmt.Errorf("%q is no address family; write 4 or 6", text)
		}
		return r.agree(family, "ip: "+text)
	case "status_socket":
		h.StatusSocket = text
	case "http":
		h.HTTP, err = parseListener(text)
	case "route_protocol": // the kernel and ip(8) use 0 to 4
		h.RouteProtocol, err = parseWhole[uint8](text, 5, math.MaxUint8)
	case "route_table":
		h.RouteTable, err = parseWhole[uint32](text, 1, math.MaxUint32)
	case "route_metric":
		h.RouteMetric, err = parseWhole[uint32](text, 1, math.MaxUint32-1)
	case "sysctls":
		h.LeaveSysctls, err = parseOff(text)
	case "monitor":
		h.NoMonitor, err = parseOff(text)
	default:
		return r.Set(key, text)
	}
	return err
}

// agree holds a file to one address family.
func (r *configReader) agree(family wire.Family, source string) error {
	if r.familySource == "" {
		r.family, r.familySource = family, source
	}
	if family != r.family {
		return fmt.Errorf("%s is %v, but %s is %v; run one daemon for each family", source, family, r.familySource, r.family)
	}
	return nil
}

func (r *configReader) prefix(text string) (netip.Prefix, error) {
	prefix, err := parsePrefix(text)
	if err != nil {
		return prefix, err
	}
	return prefix, r.agree(wire.FamilyOf(prefix.Addr()), text)
}

func (r *configReader) prefixes(v yamlfile.Value, list *[]netip.Prefix) error {
	return v.Items(func(item yamlfile.Value) error {
		return item.Text(func(text string) error {
			prefix, err := r.prefix(text)
			*list = append(*list, prefix)
			return err
		})
	})
}

func (r *configReader) addInterface(v yamlfile.Value) error {
	var in Interface
	read := func(key string, v yamlfile.Value) error {
		return v.Text(func(text string) error { return r.setInterface(&in, key, text) })
	}
	var err error
	if v.IsMapping() {
		err = v.Fields([]string{"name", "address", "level", "rate", "mtu", "subnet"}, read)
	} else {
		err = read("name", v)
	}
	if err == nil && in.Name == "" {
		return v.Errorf("the interface has no name")
	}
	r.Interfaces = append(r.Interfaces, in)
	return err
}

func (r *configReader) setInterface(in *Interface, key, text string) (err error) {
	switch key {
	case "name":
		in.Name = text
		return checkInterfaceName(text, r.Interfaces)
	case "address":
		if in.Address, err = parseAddress(text); err == nil {
			return r.agree(wire.FamilyOf(in.Address), text)
		}
	case "level":
		in.Level, err = parseWhole(text, 1, maxLevel)
	case "rate":
		in.Rate, err = parseRate(text)
	case "mtu":
		in.MTU, err = parseWhole(text, minMTU, math.MaxUint16)
	case "subnet":
		in.Subnet, err = r.prefix(text)
	}
	return err
}

// checkInterfaceName follows the kernel's dev_valid_name.
func checkInterfaceName(name string, earlier []Interface) error {
	if name == "" || name == "." || name == ".." || len(name) > 15 || strings.ContainsAny(name, "/: \t\n\v\f\r\x00") {
		return fmt.Errorf("%q cannot name an interface; use 1 to 15 bytes with no space, / or colon", name)
	}
	if slices.ContainsFunc(earlier, func(in Interface) bool { return in.Name == name }) {
		return fmt.Errorf("%s is listed twice", name)
	}
	return nil
}

// checkHost reports what would keep Serve from running c once every interface
// has an address.
func (c Config) checkHost() error {
	if len(c.Interfaces) == 0 {
		return errors.New("no interfaces; name at least one, as in interfaces: [wlan0]")
	}
	standIn := netip.IPv4Unspecified()
	if c.hostOptions().IPv6 {
		standIn = netip.IPv6Unspecified()
	}
	c.Interfaces = slices.Clone(c.Interfaces)
	for i := range c.Interfaces {
		in := &c.Interfaces[i]
		if err := checkInterfaceName(in.Name, c.Interfaces[:i]); err != nil {
			return err
		}
		if standIn = standIn.Next(); !in.Address.IsValid() {
			in.Address = standIn
		}
	}
	return c.checkRouter()
}
