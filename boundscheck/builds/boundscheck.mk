# Gives `make boundscheck`, which redoes only what has changed. For GNU make; at the end of a Makefile:
#
#     include $(shell boundscheck makefile)

BOUNDSCHECK ?= boundscheck
BOUNDSCHECK_SOURCES ?= $(or $(filter %.c,$(SRCS) $(SRC) $(SOURCES)),$(wildcard *.c src/*.c))
BOUNDSCHECK_CFLAGS ?= $(CPPFLAGS) $(CFLAGS)
BOUNDSCHECK_OPTIONS ?=
BOUNDSCHECK_DIR ?= .boundscheck/make

boundscheck_goal := $(.DEFAULT_GOAL)
boundscheck_bitcode = $(BOUNDSCHECK_DIR)/$(subst ../,_up/,$1).bc
boundscheck_files := $(foreach source,$(sort $(BOUNDSCHECK_SOURCES)),$(call boundscheck_bitcode,$(source)))

# Writes $1 to the target only if that is news, so that the target's time is that of the last change.
boundscheck_remember = mkdir -p $(@D) && echo '*' > $(@D)/.gitignore && \
    printf '%s\n' '$(subst ','\'',$1)' > $@.new && { cmp -s $@.new $@ && rm $@.new || mv $@.new $@; }

.PHONY: boundscheck boundscheck-always
boundscheck: $(BOUNDSCHECK_DIR)/passed

$(BOUNDSCHECK_DIR)/passed: $(boundscheck_files) $(BOUNDSCHECK_DIR)/options
	$(if $(boundscheck_files),,$(error no C files found: set BOUNDSCHECK_SOURCES above the include line))
	@rm -f $@
	@$(BOUNDSCHECK) --project --depfile $@.d $(BOUNDSCHECK_OPTIONS) $(boundscheck_files)
	@touch $@

$(BOUNDSCHECK_DIR)/options: boundscheck-always
	@$(call boundscheck_remember,$(BOUNDSCHECK_OPTIONS) $(boundscheck_files) $(wildcard boundscheck.toml))

$(BOUNDSCHECK_DIR)/flags: boundscheck-always
	@$(call boundscheck_remember,$(shell $(BOUNDSCHECK) --version) $(CC) $(BOUNDSCHECK_CFLAGS) $(wildcard boundscheck.toml))

define boundscheck_rule
$(call boundscheck_bitcode,$1): $1 $(BOUNDSCHECK_DIR)/flags
	@mkdir -p $$(@D)
	@echo "boundscheck compile $$<"
	@$$(BOUNDSCHECK) compile $$< -o $$@ --depfile $$@.d --like '$$(CC)' -- $$(BOUNDSCHECK_CFLAGS)
endef
$(foreach source,$(sort $(BOUNDSCHECK_SOURCES)),$(eval $(call boundscheck_rule,$(source))))

-include $(wildcard $(boundscheck_files:=.d) $(BOUNDSCHECK_DIR)/passed.d)
.DEFAULT_GOAL := $(boundscheck_goal)
