"""The main example: the paper's size and hubs, on a rough sketch of the streets of Ann Arbor and Ypsilanti."""

from odmts.examples.city import Block, BusRoute, Centre, City, Group, Site

BLAKE = (42.2784, -83.7474)
YPSILANTI = (42.2423, -83.6148)
PLYMOUTH = (42.3025, -83.7100)
MEDICAL = (42.2834, -83.7356)
MAPLE = (42.2809, -83.7802)
OAKBROOK = (42.2460, -83.7543)
STADIUM = (42.2617, -83.7376)
PLATT = (42.2445, -83.7002)
GOLFSIDE = (42.2575, -83.6613)
FORD = (42.2534, -83.5806)

ARBORLAND = (42.2566, -83.6952)
BRIARWOOD = (42.2385, -83.7450)
CARPENTER = (42.2296, -83.6795)
COLLEGE = (42.2640, -83.6640)
GREEN = (42.3050, -83.6930)
MILLER = (42.2955, -83.7808)
NORTH_CAMPUS = (42.2900, -83.7170)
HARRIS = (42.2330, -83.5870)

# fmt: off
STREETS = {
    "Washtenaw Avenue": [BLAKE, (42.2782, -83.7345), (42.2715, -83.7285), (42.2650, -83.7190), (42.2590, -83.7095),
                         ARBORLAND],
    "East Washtenaw Avenue": [ARBORLAND, (42.2545, -83.6805), (42.2510, -83.6610), (42.2480, -83.6440),
                              (42.2455, -83.6250), YPSILANTI],
    "Packard Street": [BLAKE, (42.2700, -83.7405), (42.2590, -83.7275), (42.2490, -83.7170), (42.2447, -83.7120),
                       PLATT],
    "Packard Road": [PLATT, (42.2450, -83.6800), (42.2445, -83.6600), (42.2432, -83.6400), YPSILANTI],
    "State Street": [BLAKE, (42.2740, -83.7410), STADIUM, (42.2500, -83.7392), (42.2400, -83.7388),
                     (42.2290, -83.7385)],
    "Ellsworth Road": [(42.2290, -83.7385), (42.2293, -83.7100), CARPENTER],
    "West Michigan Avenue": [CARPENTER, (42.2302, -83.6600), (42.2305, -83.6420), (42.2365, -83.6260), YPSILANTI],
    "Huron Street": [BLAKE, (42.2814, -83.7450), (42.2812, -83.7385), MEDICAL],
    "Fuller Road": [MEDICAL, (42.2865, -83.7320), (42.2868, -83.7240), NORTH_CAMPUS],
    "Geddes Road": [NORTH_CAMPUS, (42.2810, -83.7060), (42.2765, -83.6960), (42.2745, -83.6800),
                    (42.2738, -83.6720), COLLEGE],
    "Huron River Drive": [COLLEGE, (42.2625, -83.6500), (42.2580, -83.6350), (42.2535, -83.6220),
                          (42.2480, -83.6145), YPSILANTI],
    "Broadway Street": [BLAKE, (42.2845, -83.7460), (42.2895, -83.7385), (42.2965, -83.7290), (42.3005, -83.7200),
                        PLYMOUTH],
    "Plymouth Road": [PLYMOUTH, (42.3035, -83.7030), GREEN],
    "Green Road": [GREEN, (42.3120, -83.6935), (42.3175, -83.6990), (42.3172, -83.7078), PLYMOUTH],
    "Murfin Avenue": [NORTH_CAMPUS, (42.2945, -83.7190), (42.2962, -83.7115), PLYMOUTH],
    "Glazier Way": [NORTH_CAMPUS, (42.2875, -83.7040), (42.2885, -83.6925), GREEN],
    "Huron Parkway": [PLYMOUTH, (42.2955, -83.7040), (42.2850, -83.7025), (42.2740, -83.6985), (42.2650, -83.6935),
                      ARBORLAND],
    "Platt Road": [ARBORLAND, (42.2520, -83.7003), PLATT, (42.2300, -83.6995), (42.2170, -83.6990)],
    "Pontiac Trail": [MEDICAL, (42.2905, -83.7400), (42.3010, -83.7365), (42.3165, -83.7335)],
    "Dhu Varren Road": [(42.3165, -83.7335), (42.3168, -83.7200), (42.3100, -83.7170), PLYMOUTH],
    "Jackson Avenue": [BLAKE, (42.2815, -83.7540), (42.2808, -83.7680), MAPLE],
    "Jackson Road": [MAPLE, (42.2840, -83.7990), (42.2875, -83.8180), (42.2900, -83.8350)],
    "Miller Avenue": [BLAKE, (42.2835, -83.7510), (42.2880, -83.7640), MILLER],
    "Maple Road": [MILLER, MAPLE, (42.2700, -83.7797), (42.2555, -83.7790)],
    "Newport Road": [BLAKE, (42.2890, -83.7490), (42.2935, -83.7590), (42.3025, -83.7660), (42.3030, -83.7790),
                     MILLER],
    "Dexter Avenue": [MILLER, (42.2930, -83.7930), (42.2870, -83.7900), MAPLE],
    "Liberty Street": [BLAKE, (42.2785, -83.7570), (42.2735, -83.7740), (42.2690, -83.7900), (42.2665, -83.7985)],
    "Pauline Boulevard": [BLAKE, (42.2690, -83.7530), (42.2668, -83.7560), (42.2660, -83.7790)],
    "Stadium Boulevard": [MAPLE, (42.2720, -83.7740), (42.2635, -83.7660), (42.2630, -83.7500), STADIUM,
                          (42.2580, -83.7240), (42.2575, -83.7100), ARBORLAND],
    "Main Street": [BLAKE, (42.2700, -83.7495), (42.2560, -83.7502), OAKBROOK],
    "Ann Arbor-Saline Road": [OAKBROOK, (42.2440, -83.7625), (42.2360, -83.7690), (42.2280, -83.7700)],
    "Scio Church Road": [(42.2555, -83.7790), (42.2560, -83.7600), OAKBROOK],
    "Briarwood Circle": [OAKBROOK, (42.2405, -83.7520), BRIARWOOD],
    "Eisenhower Parkway": [BRIARWOOD, (42.2440, -83.7380), (42.2425, -83.7220), PLATT],
    "Industrial Highway": [STADIUM, (42.2520, -83.7310), (42.2440, -83.7275), (42.2370, -83.7190),
                           (42.2235, -83.7185)],
    "Carpenter Road": [ARBORLAND, (42.2510, -83.6805), CARPENTER, (42.2150, -83.6790)],
    "Clark Road": [ARBORLAND, (42.2595, -83.6810), GOLFSIDE, (42.2580, -83.6440), (42.2520, -83.6300), YPSILANTI],
    "Golfside Road": [COLLEGE, GOLFSIDE, (42.2440, -83.6606), (42.2300, -83.6602)],
    "Hewitt Road": [GOLFSIDE, (42.2535, -83.6440), (42.2380, -83.6432), (42.2378, -83.6290), YPSILANTI],
    "Holmes Road": [YPSILANTI, (42.2460, -83.6080), (42.2528, -83.6020), FORD, (42.2540, -83.5620)],
    "MacArthur Boulevard": [YPSILANTI, (42.2500, -83.6110), (42.2600, -83.6040), (42.2610, -83.5900),
                            (42.2665, -83.5780), (42.2610, -83.5700), FORD],
    "East Michigan Avenue": [YPSILANTI, (42.2412, -83.6020), (42.2450, -83.5810), (42.2490, -83.5590)],
    "Ecorse Road": [YPSILANTI, (42.2385, -83.5990), (42.2355, -83.5800), (42.2345, -83.5640), (42.2270, -83.5630)],
    "Ford Boulevard": [FORD, (42.2400, -83.5800), HARRIS],
    "Grove Road": [YPSILANTI, (42.2340, -83.6050), (42.2250, -83.5950), (42.2195, -83.5780), (42.2175, -83.5600)],
    "Harris Road": [HARRIS, (42.2270, -83.5835), (42.2195, -83.5780)],
    "Whittaker Road": [YPSILANTI, (42.2330, -83.6165), (42.2180, -83.6200), (42.2030, -83.6205)],
}
# fmt: on

ANN_ARBOR = City(
    name="Ann Arbor and Ypsilanti",
    source="Made by a seeded generator: the streets are a rough sketch, and all stops and trips are made up.",
    seed=2021,
    timezone="America/Detroit",
    hubs={
        "Blake Transit Center": BLAKE,
        "Ypsilanti Transit Center": YPSILANTI,
        "Plymouth Road": PLYMOUTH,
        "Medical Center": MEDICAL,
        "Maple and Jackson": MAPLE,
        "Oakbrook": OAKBROOK,
        "Stadium Boulevard": STADIUM,
        "Packard and Platt": PLATT,
        "Golfside": GOLFSIDE,
        "Ford and Holmes": FORD,
    },
    streets=STREETS,
    stop_count=1267,
    centres=[
        Centre("homes", YPSILANTI, 0.9, 1.0),
        Centre("homes", GOLFSIDE, 0.7, 0.8),
        Centre("homes", FORD, 0.8, 0.7),
        Centre("homes", PLATT, 0.8, 0.8),
        Centre("homes", PLYMOUTH, 0.7, 0.8),
        Centre("homes", MAPLE, 0.7, 0.6),
        Centre("homes", OAKBROOK, 0.6, 0.5),
        Centre("homes", STADIUM, 0.8, 0.4),
        Centre("work", BLAKE, 0.3, 4),
        Centre("work", MEDICAL, 0.2, 3),
        Centre("work", YPSILANTI, 0.3, 1.5),
        Centre("work", PLYMOUTH, 0.4, 0.8),
        Centre("work", BRIARWOOD, 0.6, 0.6),
        Centre("campus", (42.2780, -83.7400), 0.4, 6),
        Centre("campus", NORTH_CAMPUS, 0.4, 1.5),
        Centre("campus", COLLEGE, 0.4, 1.5),
        Centre("campus", (42.2480, -83.6220), 0.4, 1.5),
        Centre("shops", BLAKE, 0.3, 2),
        Centre("shops", YPSILANTI, 0.3, 1.2),
        Centre("shops", ARBORLAND, 0.4, 0.8),
        Centre("shops", BRIARWOOD, 0.4, 0.8),
        Centre("shops", MAPLE, 0.3, 0.6),
        Centre("shops", CARPENTER, 0.4, 0.5),
    ],
    sites=[
        Site("homes", YPSILANTI, 2.0),  # Transit centres, where riders arrive from farther out.
        Site("homes", BLAKE, 0.8),
        Site("homes", GREEN, 1.6),  # Park-and-ride lots.
        Site("homes", MILLER, 1.6),
        Site("homes", (42.3100, -83.7170), 1.6),  # Student housing.
        Site("homes", (42.2535, -83.6220), 1.0),
        Site("homes", (42.2510, -83.6610), 1.6),  # Apartment complexes.
        Site("homes", (42.2610, -83.5900), 1.2),
        Site("homes", (42.2300, -83.6995), 1.6),
        Site("homes", (42.2360, -83.7690), 1.6),
        Site("work", BLAKE, 6),
        Site("work", MEDICAL, 8),
        Site("work", YPSILANTI, 2),
        Site("work", (42.2625, -83.6500), 2),  # The second hospital.
        Site("campus", (42.2782, -83.7345), 8),
        Site("campus", NORTH_CAMPUS, 3),
        Site("campus", COLLEGE, 3),
        Site("shops", BLAKE, 3),
        Site("shops", YPSILANTI, 2),
        Site("shops", ARBORLAND, 1.5),
        Site("shops", BRIARWOOD, 1.5),
        Site("shops", CARPENTER, 1),
    ],
    groups=[
        Group("Workers", 0.50, {"work": 1, "shops": 0.1}, 4, share_on_the_clock=0.6),
        Group("Students", 0.27, {"campus": 1, "shops": 0.15}, 3, share_on_the_clock=0.8),
        Group("Seniors", 0.10, {"shops": 1, "work": 0.4, "homes": 0.3}, 2),
        Group("Other riders", 0.13, {"shops": 1, "homes": 0.6}, 2.5),
    ],
    blocks=[
        Block("06:00-10:00", 6606, 8.0, 0.8),
        Block("10:00-14:00", 5200, 12.5, 0.52),
        Block("14:00-18:00", 7100, 16.75, 0.3),
        Block("18:00-22:00", 3300, 18.0, 0.25),
    ],
    party_size_shares=[1],
    routes=[
        BusRoute("Washtenaw", 10, ["Washtenaw Avenue", "East Washtenaw Avenue"]),
        BusRoute("Packard", 10, ["Packard Street", "Packard Road"]),
        BusRoute("Ellsworth", 12, ["State Street", "Ellsworth Road", "West Michigan Avenue"]),
        BusRoute("Huron River", 12, ["Huron Street", "Fuller Road", "Geddes Road", "Huron River Drive"]),
        BusRoute("Plymouth", 10, ["Broadway Street", "Plymouth Road", "Green Road"]),
        BusRoute("North Campus", 10, ["Huron Street", "Fuller Road", "Murfin Avenue"]),
        BusRoute("Glazier", 30, ["Huron Street", "Fuller Road", "Glazier Way"]),
        BusRoute("Huron Parkway", 20, ["Huron Parkway", "Platt Road"]),
        BusRoute("Pontiac", 20, ["Huron Street", "Pontiac Trail", "Dhu Varren Road"]),
        BusRoute("Jackson", 15, ["Jackson Avenue", "Jackson Road"]),
        BusRoute("Miller and Maple", 15, ["Miller Avenue", "Maple Road", "Scio Church Road"]),
        BusRoute("Newport", 30, ["Newport Road", "Dexter Avenue"]),
        BusRoute("Liberty", 20, ["Liberty Street"]),
        BusRoute("Pauline", 30, ["Pauline Boulevard"]),
        BusRoute("Stadium and Clark", 15, ["Stadium Boulevard", "Clark Road"]),
        BusRoute("South Main", 15, ["Main Street", "Ann Arbor-Saline Road"]),
        BusRoute("Briarwood", 12, ["Main Street", "Briarwood Circle", "Eisenhower Parkway"]),
        BusRoute("Industrial", 20, ["Industrial Highway"]),
        BusRoute("Carpenter", 20, ["Washtenaw Avenue", "Carpenter Road"]),
        BusRoute("Golfside", 20, ["Golfside Road"]),
        BusRoute("Hewitt", 30, ["Hewitt Road"]),
        BusRoute("Holmes", 15, ["Holmes Road"]),
        BusRoute("MacArthur", 20, ["MacArthur Boulevard", "Ford Boulevard", "Harris Road"]),
        BusRoute("East Michigan", 30, ["East Michigan Avenue"]),
        BusRoute("Ecorse", 20, ["Ecorse Road"]),
        BusRoute("Grove", 20, ["Grove Road"]),
        BusRoute("Whittaker", 30, ["Whittaker Road"]),
    ],
)
