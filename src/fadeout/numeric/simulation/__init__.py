"""Exact stochastic simulation, event by event, with a kernel compiled for each model.

This is Gillespie's direct method: wait for an exponential time at the total rate, then choose a
transition in proportion to its rate. tau comes from a Fleming-Viot particle system of such runs.

| File | Job |
|---|---|
| `method` | the interface that every method has |
| `longest` | tau, by a race between the regimes |
| `places` | where runs start, and whether they are still there |
| `cloning` | the Fleming-Viot particle system that samples one regime |
| `settling` | its burn-in, from the regime's relaxation time |
| `inference` | from extinctions and time at risk to a 95% interval |
| `empirical` | the quasi-stationary distribution, from snapshots of the particles |
| `from_start` | the mean time from one state, by independent runs |
| `by_a_time` | the chance of extinction by given times |
| `long_run` | with imports: the share of time without infection, and the rate of fade-outs |
| `protocols` | the papers' own ways to estimate tau |
| `outbreaks`, `cases` | the probability of an outbreak, and what counts as a case |
| `courses`, `trajectories` | simulating whole trajectories, and the record of them |
| `afterwards` | carrying them on after the infection has died out |
| `simulator` | starting runs, and sharing them among workers within a budget |
| `workers` | handing tasks to threads, processes or a cluster, and noticing their loss |
| `runs` | a set of runs, and the task that advances it and replaces the extinct |
| `program`, `source` | a process as a kernel's arguments, and as its code |
| `spans` | the spans of time through which a kernel goes, if rates vary |
| `kernel_cache` | compiling a kernel, and its cache on disk |
| `draws`, `lanes`, `schedule` | a kernel's random numbers, vector lanes and heap of recoveries |

Some words that the files share:

- A *run* is one realisation of the process, and a *leg* is a span of time that a worker simulates.
- An *island* is one independent Fleming-Viot system. *Cloning* replaces its extinct runs.
- A *pilot* is a short, rough simulation of a regime, by which the rest of the work is planned.
- A run is *at home* while it is nearer to its own regime than to any other on the same face.
- A *kind* of case is an infected compartment. The *healthy* compartments are the others.
- A *switch* is a compartment with only a few places, such as the state of an environment.
- A *period* is an infectious period that is not exponential, so that its end is drawn in advance.
"""
