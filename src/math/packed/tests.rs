use super::{Gaps, Packed};

const INF: f64 = f64::INFINITY;

/// Every way to read `list` gives `values`.
fn assert_holds(list: &Packed, values: &[f64]) {
    assert_eq!((list.len(), list.to_vec(), list.get(values.len())), (values.len(), values.into(), None));
    assert!(list.iter().eq(values.iter().copied()));
    assert!(list.iter().step_by(7).eq(values.iter().copied().step_by(7)));
    assert_eq!(list.iter().fold(Vec::new(), |all, value| [all, vec![value]].concat()), values);
    for range in [0..values.len() / 2, values.len() / 3..values.len(), values.len()..values.len()] {
        assert_eq!(list.read(range.clone(), &mut vec![0.0; values.len()]), &values[range.clone()]);
        let mut sums = vec![1.0; range.len()];
        list.add_scaled_to(range.start, 3.0, &mut sums);
        assert!(sums.into_iter().eq(values[range].iter().map(|value| 1.0 + 3.0 * value)));
    }
    assert!(list.picked((0..values.len()).rev()).iter().eq(values.iter().copied().rev()));
}

#[test]
fn one_number_that_no_sample_sees_decides_the_form() {
    let bytes_each = [
        (1, &[0.0, 254.0, INF][..]),
        (2, &[255.0, -1.0, 32_766.0, -32_768.0]),
        (4, &[32_767.0, 2_147_483_646.0, -2_147_483_648.0, 0.1, -41.01, 60.937, 1234.56789]),
        (8, &[2_147_483_647.0, 1e15, 1.0 / 3.0, 0.1 + 0.2, 1e-10, 300_000_000.5, -INF]),
    ];
    for (bytes, odd) in bytes_each.into_iter().flat_map(|(bytes, odd)| odd.iter().map(move |&odd| (bytes, odd))) {
        let mut values = vec![7.0; 1000];
        (values[501], values[998]) = (odd, INF);
        let list = Packed::from(values.clone());
        assert_holds(&list, &values);
        assert_eq!(list.bytes(), 1000 * bytes, "{odd}");
    }
}

#[test]
fn the_largest_number_takes_no_more_room_than_the_rest() {
    for (usual, largest, bytes) in [(7.0, 7.0, 0), (INF, INF, 0), (7.0, 255.0, 1), (7.0, 1e20, 1), (-7.0, 0.1, 2)] {
        let values = [vec![usual; 500], vec![largest], vec![usual; 499]].concat();
        let list = Packed::from(values.clone());
        assert_holds(&list, &values);
        assert_eq!(list.bytes(), 1000 * bytes, "{largest}");
    }
}

#[test]
fn decimals_come_back_as_they_were_read() {
    let mut random = fastrand::Rng::with_seed(1);
    for places in 0..=9 {
        let mut values: Vec<f64> = (0..600).map(|_| format!("{}e-{places}", random.i32(..)).parse().unwrap()).collect();
        values.push(INF);
        let list = Packed::from(values.clone());
        assert_holds(&list, &values);
        assert_eq!(list.bytes(), 4 * values.len());
    }
}

#[test]
fn a_longer_clone_shares_what_is_packed() {
    for step in [0.0, 1.0, 100.0, 0.25, 1.0 / 3.0] {
        let mut values: Vec<f64> = (0..200).map(|index| step * f64::from(index)).collect();
        let first = Packed::from(values.clone());
        let mut longer = first.clone();
        longer.push(1e-30);
        longer.pad(300, INF);
        assert_holds(&first, &values);
        values.push(1e-30);
        values.resize(300, INF);
        assert_holds(&longer, &values);
        assert_eq!(longer.own_bytes(), longer.bytes() - first.bytes());

        longer.edit(|values| values[0] = -5.0);
        assert_eq!((longer.at(0), first.at(0), longer.own_bytes()), (-5.0, 0.0, 8 * 300));
    }
}

#[test]
fn so_does_a_list_with_gaps() {
    let all = Packed::from_iter((0..1000).map(f64::from));
    for left_out in [&[][..], &[0], &[999], &[0, 1, 2, 400, 401, 700, 998, 999]] {
        let kept = (0..1000).filter(|index| !left_out.contains(index));
        let mut list = all.all_but(&Gaps::between(kept.clone(), 1000));
        assert_holds(&list, &Vec::from_iter(kept.clone().map(|index| index as f64)));
        assert_eq!(list.own_bytes(), 0);
        list.push(0.5);
        assert_holds(&list, &Vec::from_iter(kept.map(|index| index as f64).chain([0.5])));
    }
}

#[test]
fn each_column_of_a_table_has_its_own_form() {
    let row = |index: u8| [5.0, f64::from(index), f64::from(index) / 7.0];
    let columns = Packed::columns((0..200).flat_map(row).collect(), 3);
    for (column, list) in columns.iter().enumerate() {
        assert_holds(list, &Vec::from_iter((0..200).map(|index| row(index)[column])));
    }
    assert_eq!(Vec::from_iter(columns.iter().map(Packed::bytes)), [0, 200, 1600]);
    assert_eq!(Packed::columns(Vec::new(), 2), [Packed::default(), Packed::default()]);
}
