# `make` checks every proof, and fails unless each theorem and example is free of assumptions.
FLAGS := -R . HRLQ -w -notation-overridden,-ambiguous-paths,-redundant-canonical-projection
SOURCES := $(wildcard *.v checker/*.v support/*.v)
STATEMENTS := Theorems.v Examples.v
NAMES := $(shell sed -nE 's/^ *(Theorem|Example) +([A-Za-z0-9_]+).*/\2/p' $(STATEMENTS))
REQUIRED := gadget vc_yes vc_no clique_yes clique_no vc_gap algorithm_correct \
            price_bound_sound shrinking deficiency_bound certificate_sound \
            cnf_complete cnf_sound rup_sound
CHECKED := $(sort $(REQUIRED) $(NAMES))
CLOSED := Closed under the global context

.PHONY: all recheck checker clean
.DELETE_ON_ERROR:

all: $(SOURCES:.v=.vo)
	@{ echo 'From HRLQ Require Import $(STATEMENTS:.v=).'; \
	   printf 'Print Assumptions %s.\n' $(CHECKED); } | coqtop -q $(FLAGS) >assumptions.txt 2>&1
	@test "$$(grep -c '$(CLOSED)' assumptions.txt)" -eq $(words $(CHECKED)) \
	   || { cat assumptions.txt; echo 'A statement is missing, or rests on an assumption.'; exit 1; }
	@printf '%s: $(CLOSED)\n' $(CHECKED)

# The compiled proofs again, with Coq's stand-alone checker.
recheck: all
	coqchk -silent -o -R . HRLQ $(addprefix HRLQ.,$(STATEMENTS:.v=))

# The checker of certificates as a program. It is built only if its theorem holds.
OCAML := ocamlfind ocamlopt -w -a -inline 100 -linkpkg -package zarith,yojson,unix
PROGRAM := $(wildcard program/*.ml program/untrusted/*.ml)
checker: build/hrlq-verified build/print-cnf

build/hrlq-verified: program/Extract.v checker/Checker.vo $(PROGRAM) | all
	rm -rf build && mkdir -p build/source && cp $< $(PROGRAM) build/source
	cd build/source && coqc -q -noglob -R ../.. HRLQ -w -notation-overridden,-extraction Extract.v
	cd build/source && $(OCAML) $$(ocamlfind ocamldep -sort *.mli *.ml) -o ../hrlq-verified

# The same code with another main program, so that the tests can see its CNF.
build/print-cnf: program/testing/print_cnf.ml build/hrlq-verified
	cp $< build && cd build/source && $(OCAML) -o ../print-cnf \
	   $$(ocamlfind ocamldep -sort *.ml | sed 's/\bmain\.ml//; s/\.ml\b/.cmx/g') ../print_cnf.ml

%.vo: %.v
	coqc -q -noglob $(FLAGS) $<

.depend: $(SOURCES)
	coqdep -R . HRLQ $^ >$@

clean:
	rm -rf $(foreach end,vo vok vos glob,*.$(end) */*.$(end)) .*.aux */.*.aux .*.cache \
	       .depend assumptions.txt build

ifneq ($(MAKECMDGOALS),clean)
include .depend
endif
