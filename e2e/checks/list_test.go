package checks

import (
	"fmt"
	"go/types"
	"slices"
)

// list describes a package with one line for each promise, so that a compatible
// change only adds lines.
func list(pkg *types.Package) []string {
	l := lister{pkg: pkg}
	for _, name := range pkg.Scope().Names() {
		object := pkg.Scope().Lookup(name)
		if !object.Exported() {
			continue
		}
		switch o := object.(type) {
		case *types.Const:
			l.add("const %s %s = %s", name, l.text(o.Type()), o.Val().ExactString())
		case *types.Var:
			l.add("var %s %s", name, l.text(o.Type()))
		case *types.Func:
			l.add("func %s %s", name, l.text(o.Type()))
		case *types.TypeName:
			l.typeName(o)
		}
	}
	slices.Sort(l.lines)
	return l.lines
}

type lister struct {
	pkg   *types.Package
	lines []string
}

func (l *lister) add(format string, args ...any) {
	l.lines = append(l.lines, fmt.Sprintf(format, args...))
}

// text leaves out a function's parameter names, which callers cannot depend on.
func (l *lister) text(t types.Type) string {
	if s, ok := t.(*types.Signature); ok && s.TypeParams() == nil {
		t = types.NewSignatureType(nil, nil, nil, unnamed(s.Params()), unnamed(s.Results()), s.Variadic())
	}
	return types.TypeString(t, func(p *types.Package) string {
		if p == l.pkg {
			return ""
		}
		return p.Name()
	})
}

func unnamed(tuple *types.Tuple) *types.Tuple {
	var vars []*types.Var
	for v := range tuple.Variables() {
		vars = append(vars, types.NewParam(0, nil, "", v.Type()))
	}
	return types.NewTuple(vars...)
}

func (l *lister) typeName(o *types.TypeName) {
	name, t := l.text(o.Type()), o.Type()
	if s, ok := t.Underlying().(*types.Struct); ok {
		l.add("type %s struct", name)
		if types.Comparable(t) {
			l.add("type %s is comparable", name)
		}
		for i := range s.NumFields() {
			if f := s.Field(i); f.Exported() {
				l.add("field %s.%s %s", name, f.Name(), l.text(f.Type()))
				if s.Tag(i) != "" {
					l.add("tag %s.%s %s", name, f.Name(), s.Tag(i))
				}
			}
		}
	} else {
		// An interface is one line, since a new method breaks its implementations.
		l.add("type %s %s", name, l.text(t.Underlying()))
	}
	for _, receiver := range []types.Type{t, types.NewPointer(t)} {
		for method := range types.NewMethodSet(receiver).Methods() {
			onValue := receiver != t && types.NewMethodSet(t).Lookup(l.pkg, method.Obj().Name()) != nil
			if method.Obj().Exported() && !onValue && !types.IsInterface(t) {
				l.add("method (%s).%s %s", l.text(receiver), method.Obj().Name(), l.text(method.Type()))
			}
		}
	}
}
