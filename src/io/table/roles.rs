//! What a column's header says that the column is for.

use crate::data::network::names::{self, list, quote};
use crate::error::Error;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;

/// What a table lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Arcs,
    Nodes,
    Flows,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) struct Role {
    /// As `--column` takes it.
    pub name: &'static str,
    /// Headers that mean it, in lower case without spaces or a unit.
    synonyms: &'static str,
    /// Words that suggest it within a longer header.
    hints: &'static str,
}

macro_rules! roles {
    ($($role:ident = $name:literal, $synonyms:literal, $hints:literal;)*) => {
        $(pub(super) const $role: &Role = &Role { name: $name, synonyms: $synonyms, hints: $hints };)*
        const ALL: &[&Role] = &[$($role),*];
    };
}

roles! {
    FROM = "from", "source tail origin src fromnode initnode anode ozoneid ozone", "from source tail origin orig src start u i";
    TO = "to", "target head destination dest dst sink tonode termnode bnode dzoneid dzone", "to target head destination dest dst sink end v j";
    LOWER = "lower", "lowerbound lb lij low minimum minflow minimumflow mincapacity mincap minimumcapacity \
        minload minunits mintonnes mintons minvolume minquantity minqty", "lower minimum";
    CAPACITY = "capacity", "cap upper upperbound ub uij capij max maximum maxflow maximumflow maxcapacity limit flowlimit \
        maxload maxunits maxtonnes maxtons maxvolume maxquantity maxqty",
        "capacity capacities cap upper kapazität capacité capacidad capacidade capacità capaciteit";
    TWO_WAY = "two-way", "bidirectional bothways bothdirections undirected", "";
    DIRECTED = "directed", "isdirected", "";
    DIRECTION = "direction", "dir", "";
    LANES = "lanes", "numberoflanes numlanes nlanes lanecount", "";
    DETOUR = "detour", "detourfactor detourindex circuity circuityfactor roadfactor routefactor windingfactor tortuosity", "detour circuity";
    MIN_DISTANCE = "min-distance", "", "";
    MAX_DISTANCE = "max-distance", "", "";
    TYPE = "type", "nodetype placetype sitetype locationtype facilitytype kind role tier echelon category class", "";
    LABEL = "label", "name mode id arcid arcname linkid edgeid laneid routeid lane route link edge arc key", "";
    NODE = "node", "nodeid nodename id name vertex location site city place zone label \
        plant factory supplier depot warehouse dc hub facility market customer store", "";
    SUPPLY = "supply", "netsupply balance production bi", "supply supplies";
    DEMAND = "demand", "netdemand consumption requirement", "demand demands";
    MIN_SUPPLY = "min-supply", "", "";
    MAX_SUPPLY = "max-supply", "", "";
    MIN_DEMAND = "min-demand", "", "";
    MAX_DEMAND = "max-demand", "", "";
    NODE_CAPACITY = "node-capacity", "", "";
    MIN_THROUGHPUT = "min-throughput", "", "";
    NODE_COST = "node-cost", "", "";
    ZONE = "zone", "zoneid", "";
    UNUSED = "unused", "", "";
    PENALTY = "shortage-penalty", "", "";
    X = "x", "lon lng long longitude easting xcoord xcoordinate posx xpos coordx", "";
    Y = "y", "lat latitude northing ycoord ycoordinate posy ypos coordy", "";
    FLOW = "flow", "flows volume amount quantity qty shipped shipment", "flow volume quantity tonnes tons units";
    ARC = "arc", "arcnumber", "";
    PRODUCT = "product", "products commodity commodities sku productid productname productcode commodityid \
        commodityname commoditycode skuid skuname skucode", "";
    ORIGIN = "origin", "originzone", "";
    DESTINATION = "destination", "", "";
    AMOUNT = "amount", "trips demand flow volume quantity qty count", "amount trips demand flow volume quantity tonnes tons units";
}

const COST_WORDS: &str = "cost costs price toll tariff fare fee time duration hours minutes distance length km miles \
    co2 co2e emission emissions carbon energy fuel risk profit revenue penalty weight delay";
pub(super) const LEAST_WORDS: &str = "min minimum lower least lb";
pub(super) const MOST_WORDS: &str = "max maximum upper most ub limit cap capacity";
const PLACE_WORDS: &str = "x y z lat lon lng latitude longitude easting northing coord coords coordinate xcoord ycoord \
    x1 x2 y1 y2 lat1 lat2 lon1 lon2 geometry wkt pos posx posy xpos ypos coordx coordy";

/// Whether a list of words separated by spaces has this one.
pub(super) fn among(words: &str, word: &str) -> bool {
    words.split_whitespace().any(|listed| listed == word)
}

/// Whether any of a header's words, before its unit, is in a list.
pub(in crate::io) fn says(header: &str, words: &str) -> bool {
    names::words(names::without_unit(header)).iter().any(|word| among(words, word))
}

/// Whether a header names something that people minimize.
pub(in crate::io) fn is_cost(header: &str) -> bool {
    let numbered = |word: &str| among(COST_WORDS, word.trim_end_matches(|letter: char| letter.is_ascii_digit()));
    names::words(header).iter().any(|word| among(COST_WORDS, word) || numbered(word))
        || among(COST_WORDS, &names::key(header))
}

/// Whether a header names a coordinate.
pub(super) fn is_place(header: &str) -> bool {
    says(header, PLACE_WORDS)
}

/// How well a header fits a role, from worst to best.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Hint,
    Synonym,
    Name,
}

impl Role {
    pub fn fit(&self, header: &str) -> Option<Fit> {
        let header = names::without_unit(header);
        let words = names::words(header);
        let key = words.concat();
        if key == names::key(self.name) {
            return Some(Fit::Name);
        }
        if among(self.synonyms, &key) {
            return Some(Fit::Synonym);
        }
        // An end is named first ("from city", but not "distance from depot"), and a letter only alone.
        let leading = if self == FROM || self == TO { 1 } else { words.len() };
        let hinted =
            words.iter().take(leading).any(|word| among(self.hints, word) && (word.len() > 1 || words.len() == 1));
        (hinted && !is_cost(header) && !is_place(header)).then_some(Fit::Hint)
    }

    /// The columns that fit at all, with the role's own name first and then its synonyms in order.
    pub fn ranked(&self, headers: &[&str]) -> Vec<usize> {
        let mut columns: Vec<usize> =
            (0..headers.len()).filter(|&column| self.fit(headers[column]).is_some()).collect();
        columns.sort_by_cached_key(|&column| {
            let key = names::key(names::without_unit(headers[column]));
            self.synonyms.split_whitespace().position(|synonym| synonym == key)
        });
        columns
    }
}

/// The headers that the user named with `--column`.
pub(in crate::io) struct Named<'a>(Vec<(&'static Role, &'a str)>);

impl<'a> Named<'a> {
    pub fn new(options: &'a ReadOptions) -> Result<Self, Error> {
        let known: Vec<&str> = ALL.iter().map(|role| role.name).collect();
        let mut named = Self(Vec::new());
        for (role, header) in &options.columns {
            let role = ALL[names::find(&known, role, "role").map_err(|cause| Error::setting("columns", cause))?];
            if named.get(role).is_some() && ![NODE_COST, UNUSED].contains(&role) {
                return Err(Error::setting("columns", format!("the role {} is given twice", quote(role.name))));
            }
            named.0.push((role, header.trim()));
        }
        Ok(named)
    }

    /// An empty header says that no column has the role.
    pub(super) fn get(&self, role: &Role) -> Option<&'a str> {
        self.0.iter().find(|(named, _)| *named == role).map(|&(_, header)| header)
    }

    /// The headers given to a role that several columns may have. Commas part them, unless they are in one of `headers`.
    fn listed(&self, role: &'static Role, headers: &[&str]) -> Vec<&'a str> {
        let parted = |&(_, given): &(&Role, &'a str)| match names::find(headers, given, "") {
            Ok(_) => vec![given],
            Err(_) => given.split(',').collect(),
        };
        self.0.iter().filter(|named| named.0 == role).flat_map(parted).collect()
    }

    /// Whether the user gave such a role to this header.
    pub(super) fn lists(&self, role: &'static Role, header: &str) -> bool {
        !header.is_empty()
            && self.listed(role, &[header]).into_iter().any(|given| names::find(&[header], given, "").is_ok())
    }

    /// Warns of each header that the user named and that no table which could use it has.
    pub fn warn_of_unused(&self, of_arcs: &[String], of_nodes: &[String], options: &ReadOptions, notes: &mut Notes) {
        let has_other_tables = options.trips.is_some() || options.product_costs.is_some();
        let [of_arcs, of_nodes] =
            [of_arcs, of_nodes].map(|headers| headers.iter().map(String::as_str).collect::<Vec<_>>());
        for &(role, given) in self.0.iter().filter(|named| !named.1.is_empty()) {
            let is = |roles: &[&Role]| roles.contains(&role);
            let headers = match () {
                // A table of flows may have these.
                () if is(&[FLOW, ARC]) || (is(&[FROM, TO, LABEL]) && of_arcs.is_empty()) => continue,
                () if is(&[ORIGIN, DESTINATION, AMOUNT]) && options.trips.is_some() => continue,
                () if is(&[PRODUCT]) && has_other_tables => continue,
                () if is(&[ORIGIN, DESTINATION, AMOUNT]) => Vec::new(),
                () if is(&[PRODUCT, UNUSED]) => [&of_arcs[..], &of_nodes].concat(),
                () if is(&[FROM, TO, LABEL, LOWER, CAPACITY, TWO_WAY, DIRECTED, DIRECTION, LANES]) => of_arcs.clone(),
                () if is(&[DETOUR, MIN_DISTANCE, MAX_DISTANCE]) => of_arcs.clone(),
                () => of_nodes.clone(),
            };
            let wanted = if is(&[NODE_COST, UNUSED]) { self.listed(role, &headers) } else { vec![given] };
            let is_missing = |wanted: &&str| !headers.iter().any(|header| names::find(&[header], wanted, "").is_ok());
            if let Some(missing) = wanted.into_iter().find(is_missing) {
                let (role, missing) = (role.name, quote(missing));
                notes.warn(format!(
                    "--column {role} is not used, since no table that takes that role has a column {missing}."
                ));
            }
        }
    }

    /// How well the best of these headers fits a role.
    pub(super) fn best_fit(&self, role: &Role, headers: &[&str]) -> Option<Fit> {
        match self.get(role) {
            Some(wanted) if !wanted.is_empty() && names::find(headers, wanted, "column").is_ok() => Some(Fit::Name),
            _ => headers.iter().filter_map(|header| role.fit(header)).max(),
        }
    }

    /// The columns that the user gave to any of these roles.
    pub(super) fn columns(&self, roles: &[&Role], headers: &[&str]) -> Vec<usize> {
        let wanted = roles.iter().filter_map(|role| self.get(role)).filter(|header| !header.is_empty());
        wanted.filter_map(|header| names::find(headers, header, "column").ok()).collect()
    }
}

/// The one column that fits a role best, among those still `free`.
pub(super) fn choose(
    role: &Role,
    headers: &[&str],
    free: impl Fn(usize, Fit) -> bool,
) -> Result<Option<usize>, String> {
    let fits = (0..headers.len()).filter_map(|column| Some((column, role.fit(headers[column])?)));
    let fits: Vec<_> = fits.filter(|&(column, fit)| free(column, fit)).collect();
    let best = fits.iter().map(|&(_, fit)| fit).max();
    let columns: Vec<usize> = fits.iter().filter(|&&(_, fit)| Some(fit) == best).map(|&(column, _)| column).collect();
    if columns.len() > 1 {
        let (choices, role) = (list(columns.iter().map(|&column| headers[column])), role.name);
        return Err(format!("the {role} column could be any of {choices}; name it with --column {role}=HEADER"));
    }
    Ok(columns.first().copied())
}
