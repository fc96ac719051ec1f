"""The words of planners' headers, each with its abbreviations and translations. Written without accents."""

from rhfsp_core.workbook.values.units import TIME_UNIT_SPELLINGS

SPELLINGS = {
    # Things
    "order": (
        "orders,job,jobs,lot,lots,wo,mo,work order,production order,prod order,manufacturing order,shop order,"
        "job order,process order,auftrag,fertigungsauftrag,produktionsauftrag,fa,aufnr,los,ordre,orden,ordine,"
        "订单,工单,生产订单,制令,工件,作业,訂單,工單"
    ),
    "batch": "batches,charge,批次,批",
    "product": (
        "products,prod,part,item,article,material,sku,model,matnr,produkt,artikel,teil,erzeugnis,produit,producto,articulo,"
        "产品,物料,料号,零件,品号,產品"
    ),
    "route": "routes,routing,routings,flow,process plan,bom,bill of material,arbeitsplan,gamme,ruta,工艺路线,路线",
    "recipe": "recipes,rezept,rezeptur,配方",
    "family": "families,familie,famille,familia,族,系列",
    "operation": "operations,op,ops,oper,opr,task,activity,vorgang,arbeitsgang,avo,afo,vornr,operacion,工序",
    "step": "steps,schritt,arbeitsschritt,etape,步骤,工步",
    "sequence": "seq,position,pos,folge,reihenfolge,secuencia,顺序,序号",
    "stage": (
        "stages,work centre,work center,work centres,work centers,work ctr,wc,work cell,work station,station,area,"
        "department,stufe,arbeitsplatz,arbpl,poste de charge,poste de travail,centro de trabajo,工段,工作中心,工位,工站"
    ),
    "machine": "resource,equipment,tool,asset,mach,maschine,anlage,ressource,maquina,macchina,设备,机器,机台,設備",
    "machines": "resources,tools,maschinen,anlagen,maquinas",
    "group": "grp,gruppe,组",
    "type": "kind,typ,art,类型",
    # What is said of them
    "id": "no,nr,number,num,code,key,ref,nummer,numero,codigo,编号,编码,代码,号,編號",
    "name": "名称,名,nom,nombre",
    "description": "desc,descr,text,short text,bezeichnung,beschreibung,kurztext,描述",
    "time": "times,duration,dur,zeit,zeiten,dauer,temps,duree,tiempo,duracion,tempo,工时,时间,时长,時間,工時",
    "date": "dates,dt,datetime,datum,fecha,日期,日",
    "run": (
        "running,processing,proc,cycle,machining,production,work,working,bearbeitung,fertigung,lauf,zyklus,takt,"
        "ausfuhrung,加工,运行,生产,节拍"
    ),
    "setup": "set up,setups,preparation,prep,rust,ruest,rusten,ruesten,tr,reglage,preparacion,准备,换模,调机",
    "changeover": "changeovers,umrust,umruest,换型,切换,换线",
    "wait": "waiting,queue,q,lag,warte,liege,等待,排队",
    "move": "transport,transfer,transit,搬运,转运",
    "quantity": (
        "qty,quantities,amount,demand,menge,stuckzahl,stueckzahl,gamng,quantite,qte,cantidad,quantita,数量,數量,批量"
    ),
    "piece": (
        "pieces,pc,pcs,unit,units,ea,each,parts,wafer,wafers,panels,boards,stuck,stueck,stk,te,pieza,piezas,"
        "件,单件,个,片"
    ),
    "unit of measure": "uom,unit of meas,un,einheit,me,单位",
    "value": "wert",
    "size": "grosse,groesse,taille",
    "base": "basis,基本,基准,基数",
    "count": "number of,no of,nr of,num of,anzahl,anz,nombre de,台数,数",
    "capacity": "capacities,kapazitat,kapazitaet,kapazitaten,产能",
    "efficiency": "eff,performance,nutzungsgrad,leistungsgrad,zeitgrad,effizienz,rendement,eficiencia,效率",
    "utilisation": "utilization,oee,availability,auslastung,利用率,稼动率",
    "speed": "geschwindigkeit,vitesse,velocidad,速度",
    "power": "leistung,puissance,potencia,功率",
    "idle": "standby,stand by,leerlauf,待机,空载",
    "due": (
        "deadline,req,delivery,deliver,ship,shipping,need,needed,required,requested,promise,promised,finish by,termin,"
        "liefer,fallig,faellig,falligkeit,echeance,livraison,entrega,交期,交货,交付,截止,需求,納期"
    ),
    "release": "released,ready,arrival,earliest start,not before,available from,freigabe,下达,释放,到达,投放",
    "start": "starts,starting,begin,begins,beginn,开始,开工",
    "end": "ends,ending,finish,completion,ende,结束,完工,完成",
    "allowed": "eligible,qualified,possible,capable,compatible,alternative,candidate,可用,可选",
    "planned": "plan,standard,estimated,est,expected,nominal,target,default,manual,soll,vorgabe,geplante,计划,标准",
    "total": "gesamt,总",
    "minimum": "mindest,最小,最短",
    "max": "maximum,maximal,maximale,最大,最长",
    "priority": "prio,prioritat,prioritaet,优先级",
    "per": "pro,je,par,por,每",
    # Words that make a figure or a date one that no plan needs
    "actual": "real,ist,实际",
    "created": "creation,entered,modified,changed,updated,angelegt,erstellt,erfasst,创建",
    "cost": "costs,kosten,成本",
    **TIME_UNIT_SPELLINGS,
    "": "of,the,in,on,by,at,de,der",
}
TIME_UNITS = tuple(TIME_UNIT_SPELLINGS)
