package orchestrator_test

import (
	"flag"
	"reflect"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/meshbed/meshbed/e2e/hostprobe"
	"github.com/meshbed/meshbed/orchestrator"
)

// noLabs says why this host can run none.
var noLabs error

// An example cannot skip itself.
func TestMain(m *testing.M) {
	flag.Parse()
	if noLabs = hostprobe.Labs(); noLabs != nil {
		check(flag.Set("test.skip", "^Example(Start|Lab)"))
	}
	goleak.VerifyTestMain(m)
}

func TestEveryTypeThatAUserReadsIsPublic(t *testing.T) {
	var visit func(reflect.Type)
	visit = func(typ reflect.Type) {
		if strings.Contains(typ.PkgPath(), "/internal/") {
			t.Errorf("%v is defined in an internal package", typ)
		}
		switch typ.Kind() {
		case reflect.Pointer, reflect.Slice, reflect.Map:
			visit(typ.Elem())
		case reflect.Struct:
			for field := range typ.Fields() {
				if field.IsExported() {
					visit(field.Type)
				}
			}
		default:
		}
	}
	visit(reflect.TypeFor[struct {
		Result   orchestrator.Result
		Status   orchestrator.Status
		Progress orchestrator.Progress
		Options  orchestrator.Options
	}]())
}
