package daemon

import (
	"fmt"
	"math"
	"net/netip"
	"strconv"
	"strings"
)

func parseWhole[T int | uint8 | uint16 | uint32](text string, least, most T) (T, error) {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil || n < int64(least) || n > int64(most) {
		return 0, fmt.Errorf("%q is not a whole number from %d to %d", text, least, most)
	}
	return T(n), nil
}

// parseOff reads a boolean, and reports whether it is false.
func parseOff(text string) (off bool, err error) {
	var on bool
	err = booleanField("", &on, "").set(text)
	return !on, err
}

func parseAddress(text string) (netip.Addr, error) {
	if prefix, err := netip.ParsePrefix(text); err == nil {
		return netip.Addr{}, fmt.Errorf("%q has a prefix length; write %v", text, prefix.Addr())
	}
	address, err := netip.ParseAddr(text)
	if err != nil || address.Zone() != "" || address.Is4In6() || address.IsUnspecified() || address.IsMulticast() {
		return netip.Addr{}, fmt.Errorf("%q is not an interface's address, such as 10.0.0.1 or fd00::1", text)
	}
	return address, nil
}

// parsePrefix takes a bare address as a network of one.
func parsePrefix(text string) (netip.Prefix, error) {
	if address, err := parseAddress(text); err == nil {
		return netip.PrefixFrom(address, address.BitLen()), nil
	}
	prefix, err := netip.ParsePrefix(text)
	if err != nil || prefix.Addr().Is4In6() {
		return netip.Prefix{}, fmt.Errorf("%q is not a network, such as 192.168.1.0/24 or fd00:1::/64", text)
	}
	if prefix != prefix.Masked() {
		return netip.Prefix{}, fmt.Errorf("%q has host bits set; write %v", text, prefix.Masked())
	}
	return prefix, nil
}

// parseListener puts a port that stands alone on loopback.
func parseListener(text string) (netip.AddrPort, error) {
	if text == "off" || text == "false" {
		return netip.AddrPort{}, nil
	}
	if port, err := parseWhole[uint16](strings.TrimPrefix(strings.TrimPrefix(text, "localhost"), ":"), 1, math.MaxUint16); err == nil {
		return netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), port), nil
	}
	listener, err := netip.ParseAddrPort(text)
	if err != nil || listener.Port() == 0 || listener.Addr().Zone() != "" {
		return netip.AddrPort{}, fmt.Errorf("%q is nowhere to listen; write a port (9698, on loopback), an address and a port (10.0.0.1:9698), or off", text)
	}
	return listener, nil
}

// parseRate returns bit/s.
func parseRate(text string) (int64, error) {
	end := strings.LastIndexAny(text, "0123456789.") + 1
	unit := strings.TrimSpace(text[end:])
	if scale, ok := strings.CutSuffix(unit, "bps"); ok {
		unit = scale + "bit"
	}
	scale := map[string]float64{"bit": 1, "kbit": 1e3, "mbit": 1e6, "gbit": 1e9}[strings.TrimSuffix(strings.ToLower(unit), "/s")]
	number, err := strconv.ParseFloat(text[:end], 64)
	if rate := math.Round(number * scale); err == nil && rate >= 1 && rate <= 1e15 {
		return int64(rate), nil
	}
	return 0, fmt.Errorf("%q is not a rate; write it as 250kbit, 5.5Mbit or 1Gbit", text)
}
