"""Running algorithms in the QGIS of the test process."""

from qgis import core as qgs


def run(tool, feedback=None, **parameters):
    import processing

    return processing.run(f"faunascape:{tool}", parameters, feedback=feedback)


def load_results(tool, **parameters):
    """Runs as the toolbox does, which loads the outputs into the project."""
    import processing

    for name, value in parameters.items():
        if value == "TEMPORARY_OUTPUT":
            parameters[name] = qgs.QgsProcessingOutputLayerDefinition(value, qgs.QgsProject.instance())
    return processing.runAndLoadResults(f"faunascape:{tool}", parameters)


def memory_layer(project, kind, wkts, crs="EPSG:27700", **attributes):
    fields = "".join(f"&field={name}:double" for name in attributes)
    layer = qgs.QgsVectorLayer(f"{kind}?crs={crs}{fields}", "scratch", "memory")
    for index, wkt in enumerate(wkts):
        feature = qgs.QgsFeature(layer.fields())
        feature.setGeometry(qgs.QgsGeometry.fromWkt(wkt))
        feature.setAttributes([values[index] for values in attributes.values()])
        layer.dataProvider().addFeature(feature)
    return project.addMapLayer(layer)
