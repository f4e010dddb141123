"""After any edit a run with a warm cache reports exactly what a cold one does, and repeats little of the work."""

import random
from collections import defaultdict

import pytest

import boundscheck
from boundscheck.driver.remembered_hauls import RememberedHauls
from boundscheck.report import json
from passes.analysis.known_ranges import KnownRanges
from passes.analysis.program import Program
from passes.checks.paths.search import Search
from passes.ir.instructions import Phi
from solver.smt import Session

# Each «a|b» is a place that an edit may switch.
SOURCES = {
    "song.h": """
«|/* A line that moves all the others. */\n»
#include <stdio.h>
#include <string.h>
#define SLOTS «16|8|256»
struct song { «|int flags;» «int|_Bool» speed; int slots[SLOTS]; };
struct cursor { «const|» unsigned char *at, *end; };
int next_byte(FILE *file);
void store(struct song *song, int at);
""",
    "read.c": """
#include "song.h"
«|const char *title(void) { return "moves the numbers of all literals and sites"; }\n»
static const unsigned char widths[4] = {1, 2, 3, «4|40»};
int next_byte(FILE *file) { return fgetc(file) & «MASK|15|127»; }
void load(struct song *song, FILE *file) { song->speed = «fgetc(file)|fgetc(file) & 31|next_byte(file)|3»; }
static int has(struct cursor *c, long n) { return c->end - c->at >= «n|n - 1»; }
int take(struct cursor *c) { return c->at < c->end ? *c->at++ : -1; }
int peek(struct cursor *c) { return has(c, 2) ? c->at[«1|2»] : -1; }
int tag(const unsigned char *data, size_t length) {
    if (length < «3|2»)
        return puts("short");
    return data[2];
}
int pad(const unsigned char *data, size_t length) {
    char «blanks|spaces»[8] = {0};
    for (size_t i = 0; i «<|<=» length; i++)
        if (data[i] == ' ')
            blanks_or_spaces[widths[data[0] & 3]] = 1;
    return blanks_or_spaces[0];
}
""",
    "play.c": """
#include "song.h"
static const int tempos[«16|256»] = {1};
int tempo(struct song *song) { return tempos[song->speed]; }
«|int is_valid(struct song *song) { return song->speed < 8; }»
void store(struct song *song, int at) { «|if (at <= SLOTS)» song->slots[at] = 1; }
void play(struct song *song, FILE *file) {
    int at = next_byte(file);
    «if (at > 7) return;|»
    store(song, at);
}
int sum(const int *items, int count, int step) {
    int total = 0, sums[32];
    for (int i = 0, k = 0; i < count && k «<|<=» 32; i += step, k++)
        total += sums[k] = items[i];
    return total;
}
""",
    "flags": "-DMASK=«31|255» «|-funsigned-char»",
}


class Project:
    def __init__(self, folder):
        self._folder = folder
        self._pieces = {name: text.replace("»", "«").split("«") for name, text in SOURCES.items()}
        self.chosen = {(name, at): 0 for name, own in self._pieces.items() for at in range(1, len(own), 2)}

    def edit(self, place):
        name, at = place
        self.chosen[place] = (self.chosen[place] + 1) % (self._pieces[name][at].count("|") + 1)

    def place_of(self, choices):
        return next((name, at) for name, at in self.chosen if self._pieces[name][at] == choices)

    def check(self, **options):
        texts = {
            name: "".join(x.split("|")[self.chosen[name, at]] if at % 2 else x for at, x in enumerate(own))
            for name, own in self._pieces.items()
        }
        for name, text in texts.items():
            local = "spaces" if "char spaces" in text else "blanks"
            (self._folder / name).write_text(text.replace("blanks_or_spaces", local))
        flags = texts["flags"].split()
        return json.render(
            boundscheck.check(["read.c", "play.c"], flags=flags, advice="none", **options), True
        )


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("BOUNDSCHECK_CACHE_DIR", str(tmp_path / "cache"))
    return Project(tmp_path)


@pytest.fixture
def hunted(monkeypatch):
    """The function of each task that the path search has run."""
    names, hunt = [], Search.hunt
    monkeypatch.setattr(Search, "hunt", lambda self, task: names.append(task.function) or hunt(self, task))
    return names


@pytest.mark.parametrize("seed", range(2))
def test_warm_reports_are_the_cold_ones(project, seed):
    places = list(project.chosen)
    random.Random(0).shuffle(places)
    reports = {project.check()}
    for place in places[seed::2]:
        project.edit(place)
        warm = project.check(jobs=1 + seed)
        assert warm == project.check(cache=False), place
        reports.add(warm)
    assert len(reports) > 3


def test_tasks_with_one_key_find_the_same(project, monkeypatch):
    """Stricter than equal reports, since most leads come to nothing."""
    found, runs = defaultdict(set), []

    def execute_all(self, tasks):
        for task, haul in zip(tasks, self._execute(tasks), strict=True):
            leads = self._addresses.portable(haul.leads).leads
            found[self._keys.of(task)].add(repr([(x.site, x.promise, x.steps, x.kind) for x in leads]))
            runs.append(task)
            yield haul

    monkeypatch.setattr(RememberedHauls, "execute", execute_all)
    project.check()
    for place in project.chosen:
        project.edit(place)
        while project.chosen[place]:
            project.check()
            project.edit(place)
    assert [each for each in found.values() if len(each) > 1] == []
    assert len(found) < len(runs) / 2


def test_only_the_tasks_near_an_edit_run_again(project, hunted):
    project.check()
    assert {"tag", "pad", "sum", "store"} <= set(hunted)
    hunted.clear()
    project.edit(next(place for place in project.chosen if place[0] == "song.h"))
    project.edit(next(place for place in project.chosen if place[0] == "read.c"))
    project.check()
    assert set(hunted) <= {"tempo"}, "only what words a finding"
    hunted.clear()
    project.edit(project.place_of("3|2"))
    assert '"function": "tag"' in project.check()
    assert set(hunted) - {"tempo"} == {"tag"}


def test_the_rounds_do_not_ask_z3_the_same_again(project, monkeypatch):
    sessions, start = [], Session.__init__
    monkeypatch.setattr(Session, "__init__", lambda *given: sessions.append(1) or start(*given))
    project.edit(project.place_of("|if (at <= SLOTS)"))
    project.check()
    cold = len(sessions)
    project.edit(next(iter(project.chosen)))
    project.check()
    assert len(sessions) - cold < cold


def test_the_search_reads_no_analysis_that_its_keys_leave_out(project, monkeypatch):
    read, ranged, hunt, range_of = set(), set(), Search.hunt, KnownRanges.of

    def noting(self, name):
        read.add(name)
        return object.__getattribute__(self, name)

    def watched(self, task):
        with monkeypatch.context() as patch:
            patch.setattr(Program, "__getattribute__", noting)
            patch.setattr(
                KnownRanges, "of", lambda *x, **named: ranged.add(type(x[1])) or range_of(*x, **named)
            )
            return hunt(self, task)

    monkeypatch.setattr(Search, "hunt", watched)
    project.check()
    covered = set("module library contracts calls oracle names ranges size_of body_called_by".split())
    assert ranged <= {Phi}
    assert "contracts" in read
    assert {name for name in read if name[0] != "_"} <= covered, "see passes/checks/paths/keys.py"
