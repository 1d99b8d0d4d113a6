<?xml version="1.0" encoding="UTF-8"?>
<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2" version="1.2">
  <Units><Metric linearUnit="meter" areaUnit="squareMeter"/></Units>
  <CoordinateSystem epsgCode="7855"/>
  <CgPoints>
    <CgPoint name="1">5810000.000 320000.000</CgPoint>
    <CgPoint name="2">5810000.000 320020.000</CgPoint>
    <CgPoint name="3">5810025.000 320020.000</CgPoint>
    <CgPoint name="4">5810030.000 320015.000</CgPoint>
    <CgPoint name="5">5810030.000 320000.000</CgPoint>
    <CgPoint name="6">5810025.000 320015.000</CgPoint>
    <CgPoint name="7">5810000.000 319990.000</CgPoint>
  </CgPoints>
  <Parcels>
    <Parcel name="1" class="Lot" state="proposed" area="594.6" desc="Café corner">
      <CoordGeom>
        <Line><Start pntRef="1"/><End pntRef="2"/></Line>
        <Line><Start pntRef="2"/><End pntRef="3"/></Line>
        <Curve rot="ccw" radius="5"><Start pntRef="3"/><Center pntRef="6"/><End pntRef="4"/></Curve>
        <Line><Start pntRef="4"/><End pntRef="5"/></Line>
        <Line><Start pntRef="5"/><End pntRef="1"/></Line>
      </CoordGeom>
    </Parcel>
    <Parcel name="2" class="Lot" state="adjoining">
      <CoordGeom>
        <Line><Start pntRef="7"/><End pntRef="1"/></Line>
        <Line><Start pntRef="1"/><End pntRef="5"/></Line>
      </CoordGeom>
    </Parcel>
  </Parcels>
</LandXML>
