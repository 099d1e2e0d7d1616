package daemon

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/meshbed/meshbed/daemon/internal/yamlfile"
)

const everyKey = `# Zürich, roof
interfaces:
  - wlan0
  - {name: eth0, address: 10.1.0.1, level: 2, rate: 5.5Mbit, mtu: 1400, subnet: 10.1.0.0/16}
ip: 4
announce: [0.0.0.0/0, 192.168.1.7]
mesh_prefixes: 10.0.0.0/8
accept:
  - 10.0.0.0/8
reject: ["10.9.0.0/16"]
protocol: morhe+iolsr
hello_interval: 500ms  # twice a second
metric: etx
morhe: {compacting: false}
fast-olsr:
  interval: auto
  target_loss: 5%
status_socket: /run/zürich.sock
http: 9698
route_protocol: 99
route_table: 1000
route_metric: 7
sysctls: false
monitor: false
`

func everyKeyConfig() Config {
	prefix := netip.MustParsePrefix
	c := Config{
		Interfaces: []Interface{
			{Name: "wlan0"},
			{Name: "eth0", Address: netip.MustParseAddr("10.1.0.1"), Level: 2, Rate: 5_500_000, MTU: 1400, Subnet: prefix("10.1.0.0/16")},
		},
		Announce:     []netip.Prefix{prefix("0.0.0.0/0"), prefix("192.168.1.7/32")},
		MeshPrefixes: []netip.Prefix{prefix("10.0.0.0/8")},
		Accept:       []netip.Prefix{prefix("10.0.0.0/8")},
		Reject:       []netip.Prefix{prefix("10.9.0.0/16")},
		Options:      DefaultOptions(),
		Host: HostOptions{
			StatusSocket: "/run/zürich.sock", HTTP: netip.MustParseAddrPort("127.0.0.1:9698"),
			RouteProtocol: 99, RouteTable: 1000, RouteMetric: 7, LeaveSysctls: true, NoMonitor: true,
		},
	}
	c.Protocol, c.HelloInterval, c.Metric = Protocol{Base: MORHE, IOLSR: true}, 500*time.Millisecond, ETX
	c.MORHE.Compacting, c.FastOLSR.Interval, c.FastOLSR.TargetLoss = false, 0, 0.05
	return c
}

func parseConfig(text string) (Config, error) {
	root, err := yamlfile.Parse("f.yaml", []byte(text))
	if err != nil {
		return Config{}, err
	}
	return decodeConfig(root)
}

func TestConfigReadsTheSameHoweverItWasSaved(t *testing.T) {
	wide := func(order binary.AppendByteOrder, text string) string {
		var data []byte
		for _, unit := range utf16.Encode([]rune(text)) {
			data = order.AppendUint16(data, unit)
		}
		return string(data)
	}
	windows := strings.ReplaceAll(everyKey, "\n", "\r\n")
	for name, text := range map[string]string{
		"plain":              everyKey,
		"BOM":                "\ufeff" + everyKey,
		"CRLF":               windows,
		"CR":                 strings.ReplaceAll(everyKey, "\n", "\r"),
		"UTF-16LE":           wide(binary.LittleEndian, "\ufeff"+windows),
		"UTF-16BE":           wide(binary.BigEndian, "\ufeff"+everyKey),
		"UTF-16, no mark":    wide(binary.LittleEndian, everyKey),
		"Latin-1 comment":    strings.Replace(everyKey, "Zü", "Z\xfc", 1),
		"no-break spaces":    strings.ReplaceAll(everyKey, " ", "\u00a0"),
		"document markers":   "%YAML 1.2\n---\n" + everyKey + "...\n",
		"no newline at last": strings.TrimSpace(everyKey),
	} {
		if got, err := parseConfig(text); err != nil || !reflect.DeepEqual(got, everyKeyConfig()) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestConfigReadsMoreThanYAML11Allows(t *testing.T) {
	want, err := parseConfig("interfaces: ['a?']\nannounce: ['::/0', '::2']\nstatus_socket: /a\n")
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"bare colons":      "interfaces: [a?]\nannounce: [::/0,::2]\nstatus_socket: /a",
		"tabs":             "\t\ninterfaces:\n-\ta?\n\t# note\nannounce:\t[::/0\n\t, ::2]\nstatus_socket: /a",
		"JSON":             `{"interfaces" :["a?"], "announce":["::\/0", "::2"], "status_socket": "\/a"}`,
		"unindented value": "interfaces:\na?\nannounce: # note\n[::/0, ::2]\nstatus_socket: /a",
		"odd comment":      "# \x1b[1m it's \u2028 [ \u0085 {\ninterfaces: [a?]\nannounce: [::/0, ::2]\nstatus_socket: /a",
	} {
		if got, err := parseConfig(text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestConfigErrorsNameThePlaceAndTheFix(t *testing.T) {
	const start = "interfaces: [wlan0]\n"
	for text, want := range map[string]string{
		"":                                       `1:1: no interfaces`,
		"wlan0":                                  `1:1: expected keys and values`,
		"interfaces: [wlan0":                     `1:13: sequence end token ']' not found`,
		"interfaces: [a, a]":                     `1:17: interfaces[1]: a is listed twice`,
		"interfaces: [../all]":                   `1:14: interfaces[0]: "../all" cannot name an interface`,
		"interfaces:\n- level: 2":                `2:3: interfaces[0]: the interface has no name`,
		"interfaces:\n- {name: a, rate: 54}":     `2:19: interfaces[0].rate: "54" is not a rate`,
		"interfaces:\n- {name: a, rate: 54MBps}": `2:19: interfaces[0].rate: "54MBps" is not a rate`,
		"interfaces: {name: a, address: 1.2.3.4/8}": `1:32: interfaces.address: "1.2.3.4/8" has a prefix length; write 1.2.3.4`,
		start + "helo_interval: 1s":                 `2:1: unknown key "helo_interval"; did you mean "hello_interval"?`,
		start + "trees: {depth: 2}":                 `2:9: trees: unknown key "depth"; the keys here are max_depth, threshold`,
		start + "hello_interval: 2":                 `2:17: hello_interval: "2" has no unit`,
		start + "metric:":                           `2:9: metric: no value`,
		start + "metric: [etx]":                     `2:9: metric: expected a single value`,
		start + "metric: &a etx":                    `2:9: metric: anchors`,
		start + "trees:\n\tmax_depth: 2\nip: 4":     `3:1: found character`,
		start + "trees: {max_depth: 2\nip: 4":       `2:8: could not find flow mapping end token '}'`,
		start + start:                               `2:1: mapping key "interfaces" already defined`,
		start + "---\n" + start:                     `3:1: a second document`,
		start + "announce: [10.0.0.1/8]":            `2:12: announce[0]: "10.0.0.1/8" has host bits set; write 10.0.0.0/8`,
		start + "ip: 4\nreject: ['fd00::/8']":       `3:10: reject[0]: fd00::/8 is IPv6, but ip: 4 is IPv4`,
		start + "route_protocol: 3":                 `2:17: route_protocol: "3" is not a whole number from 5 to 255`,
		start + "http: true":                        `2:7: http: "true" is nowhere to listen`,
		start + "status_socket: /\xfc":              `2:16: status_socket: "/�" is not UTF-8`,
		strings.Repeat("[", 100_000):                `1:17: more than 1000 keys or 16 levels`,
		strings.Repeat("#", 300_000):                `1:1: the file is larger than 256 KiB`,
	} {
		if _, err := parseConfig(text); err == nil || !strings.HasPrefix(err.Error(), "f.yaml:"+want) {
			t.Errorf("%.60q:\n got %v\nwant f.yaml:%s", text, err, want)
		}
	}
}

func TestExampleConfigHoldsTheDefaults(t *testing.T) {
	got, err := ReadConfig("cmd/holsrd/holsrd.yaml")
	if want := (Config{Interfaces: []Interface{{Name: "wlan0"}}, Options: DefaultOptions()}); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

// Whatever is accepted must be written so that it reads back the same.
func FuzzConfig(f *testing.F) {
	f.Add(everyKey)
	f.Add("interfaces: [{name: 'null', address: 'fd00::1'}]\nannounce: ['::/0']\nhttp: '[::1]:80'\nstatus_socket: '@a \"b\" #c'")
	placed := regexp.MustCompile(`^f\.yaml:\d+:\d+: `)
	f.Fuzz(func(t *testing.T, text string) {
		first, err := parseConfig(text)
		if err != nil {
			if !placed.MatchString(err.Error()) {
				t.Fatalf("an error with no place: %v", err)
			}
			return
		}
		var written bytes.Buffer
		if _, err := first.WriteTo(&written); err != nil {
			t.Fatal(err)
		}
		if second, err := parseConfig(written.String()); err != nil || !reflect.DeepEqual(first, second) {
			t.Fatalf("wrote\n%s\nread %+v, %v\nwant %+v", &written, second, err, first)
		}
	})
}

func TestAStrayTabThatIndentsNothingIsIgnored(t *testing.T) {
	for _, text := range []string{"\tinterfaces: [a, b]\nip: 4\n", "\n\t{\"interfaces\": [\"a\", \"b\"]}", "interfaces:\n  \t- a\n  - b\n"} {
		if config, err := parseConfig(text); err != nil || len(config.Interfaces) != 2 || config.Interfaces[0].Name != "a" {
			t.Errorf("%q: %+v, %v", text, config.Interfaces, err)
		}
	}
}
